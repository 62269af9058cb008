# The probability of one task at one agent.

string task
string agent
float64 required
float64 probability
float64 lower_bound
# "exact" or "sampled".
string evidence
