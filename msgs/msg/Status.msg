# What the planner is doing, and how far the certificate still applies.

string PLANNING="planning"
string WAITING="waiting"
string RUNNING="running"
string FINISHED="finished"

std_msgs/Header header
string run
# One of the constants.
string phase
uint32 step
uint32 revision
bool certified
# Requests not answered yet.
uint32 pending
# Agents that have not confirmed the newest revision.
string[] unconfirmed
# Agents that missed the switch or otherwise left the plan.
string[] astray
# Agents whose tasks the certificate no longer covers because of those.
string[] uncovered
# The same in words.
string summary
