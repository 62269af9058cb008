# An agent that a policy observes, with the names of its states.

string agent
string[] states
