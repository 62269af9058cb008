# A distribution over actions.

int32[] actions
float64[] probabilities
# The memory afterwards, or -1 to keep it.
int32 next
