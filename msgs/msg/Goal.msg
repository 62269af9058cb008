# The action that an agent takes in a step. On the map it names the goal area.

std_msgs/Header header
uint32 step
string state
string action
# On the map, a free point inside the goal area.
geometry_msgs/Point point
# When the step ends.
builtin_interfaces/Time deadline
