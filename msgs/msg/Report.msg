# All that an executor has seen and done, so that any one report makes up for
# every report lost before it.

string agent
# Empty until it has accepted an assignment.
string run
# The newest revision that it holds.
uint32 confirmed
# Whether it knows the agent's state now.
bool ready
# What is wrong now, if anything, and whether that is a refused assignment.
string problem
bool refused
# One record per step so far, from step 0.
StepRecord[] steps
# The random numbers that it will use in the next steps unless it switches plan.
# They let a planner that needs several steps foresee where the switch will be.
float64[] draws
