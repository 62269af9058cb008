# Applies a decision to the cases that it matches.

# -1 matches any step or memory.
int32 step
int32 memory
# The states of the observed agents; empty matches any.
int32[] see
int32 decision
