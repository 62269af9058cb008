# Asks the planner to change the running mission. Every field is optional; a
# request with no change plans again from where the robots are.

# Comes back in the ReplanResult. Sending an id again only repeats its answer.
string id
# Areas to leave and keep out of.
string[] block
# Blocked areas to open again.
string[] unblock
Relabel[] relabel
Reward[] reward
NewRobot[] add_robots
string[] remove_robots
# Tasks to add or, where the name is in use, to change.
TaskChange[] set_tasks
string[] drop_tasks
# Switch to the best plan found even if it does not meet the tasks.
bool best_effort
