# What an agent does, given the step, its memory and what it observes. It holds
# either a table, in cells, or rules.

# The agent's own states and actions, which all indices below refer to.
string[] states
string[] actions
# Whether the states and actions are areas of the map.
bool on_map
Observed[] observes
Decision[] decisions
# cells[(step * memories + memory) * states + state] indexes decisions, where
# state is that of the one observed agent.
uint32 memories
int32[] cells
# The first that matches is used.
Rule[] rules
