# One plan of a run.

# Counts from 1.
uint32 number
# The step that it was planned from, where its changes to the mission take
# effect. Except in the first revision, the robots switch to it one step later.
uint32 step
ReplanRequest[] requests
Restart[] restarted
Certificate certificate
TaskCertificate[] at_risk
