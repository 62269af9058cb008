# A new task, or a change to one. In a change, what is left empty or 0 is kept.

string name
# Names of agents, or the one word "all", which is the default for a new task.
string[] agents
# Read from the step at which the robots switch plans.
string formula
float64 probability
