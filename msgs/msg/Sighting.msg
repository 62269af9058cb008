# An agent's state at the start of a step, for the policies that observe it.

string run
uint32 step
string state
