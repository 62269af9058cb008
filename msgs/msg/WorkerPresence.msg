# A worker offers its services to planners. It repeats this while it runs.

string name
# Random, and new each time the worker starts.
uint64 incarnation
# The version of what it says in its packets. A planner uses only its own.
uint32 protocol
# The worker is stopping.
bool leaving
