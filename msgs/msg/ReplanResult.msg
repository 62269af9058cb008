# The answer to a ReplanRequest.

string id
# If false, nothing has changed and the old plan is still running.
bool accepted
# Why the request was refused, or a summary of the new plan.
string reason
# The new plan's number, and the step from which the robots follow it.
uint32 revision
uint32 switch_step
# Of the rest of the mission, given all that happened up to the step before
# switch_step. In a refusal it is that of the best plan found, if any.
Certificate certificate
Restart[] restarted
# Entries of the certificate whose requirement is lowered to what the old plan
# still gave, because chance has put the mission's own out of reach.
TaskCertificate[] at_risk
