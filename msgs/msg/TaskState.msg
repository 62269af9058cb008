# The state of one task at one agent.

string OPEN="open"
string HELD="held"
string BROKEN="broken"

string task
string agent
# One of the constants. After a restart it is the state of the new attempt.
string state
# What an open task still asks, in words.
string obligation
uint32 restarts
# An attempt before the last restart is broken.
bool broken_before
# The state rests on states that were not reported, and may yet change.
bool assumed
