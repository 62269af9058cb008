# A task that starts afresh at one agent one step after the robots switch plans.

string task
string agent
# False if the task was not broken yet, but out of reach even for the old plan.
bool broken
