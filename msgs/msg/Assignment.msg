# One agent's part of a plan.

string run
string agent
uint32 revision
# The step of the run that is the policy's step 0.
uint32 first_step
# The step from which the agent follows the policy, and its memory then.
uint32 switch_step
uint32 memory
uint32 last_step
# The state in which the agent starts the mission, or joins it.
string start
# Digest of the map's geometry, which the executor compares with its own.
string map_digest
# An executor refuses a plan that is not certified, unless the user insisted.
bool certified
bool insist
# Abandon any other run that is under way.
bool preempt
# The agent leaves the mission at switch_step. There is no policy.
bool retired
# Another agent's policy observes this one, so it must publish a Sighting.
bool observed
# The chance that a move fails, according to the mission.
float64 slip
Policy policy
