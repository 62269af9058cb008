# What has happened in a run so far, according to the monitor.

# Stamped with the start of the step.
std_msgs/Header header
string run
uint32 revision
uint32 step
uint32 last_step
bool finished
# The agents, and the state of each as the step began.
string[] agents
string[] states
# How many states, over all steps, were not reported and had to be assumed.
uint32 assumed_states
float64 reward
# Moves that have ended, and those that ended outside their goal area.
uint32 moves
uint32 late_moves
# late_moves / moves, beside the rate that the mission's slip allows.
float64 late_rate
float64 assumed_late_rate
# So many moves were late that chance does not explain it.
bool slower_than_model
# Contacts of robots with each other or a solid; -1 if they are not measured.
int32 collisions
TaskState[] tasks
