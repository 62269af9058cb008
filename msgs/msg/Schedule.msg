# When the steps of a run begin. The planner repeats it as a sign of life.

# The planner's clock as it sent this.
builtin_interfaces/Time stamp
string run
# Step k begins at start + k * step_seconds.
builtin_interfaces/Time start
float64 step_seconds
