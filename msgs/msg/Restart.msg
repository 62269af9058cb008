# A task that starts afresh at one agent one step after the robots switch plans.

string task
string agent
# False if the task was not broken yet, but out of reach even for the old plan.
bool broken
# Too few steps are left for another attempt, so the new plan ignores the task.
bool dropped
