# One step of one agent.

# Its state as the step began, or empty if that is not known.
string state
# Empty if it took none.
string action
# Its memory after the step.
uint32 memory
# The revision that it followed; 0 before it joined and after it left.
uint32 revision
# How the step departed from what the certificate assumes, if it did.
string fault
