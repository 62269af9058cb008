# A piece of what a planner and a worker, or two workers, say to each other.
# It is for muster alone: both ends must run the same release.

# The worker that sent it, or empty for the planner.
string sender
# Random, and new each time the sender starts.
uint64 incarnation
# Random, and new each time the planner shares out its agents.
uint64 session
# The silence after which either end gives the other up, in milliseconds.
uint32 patience
# Counts the sender's packets with data, from 1. It is 0 in one without.
uint64 sequence
# How many such packets the sender has received, with none missing.
uint64 received
# The data goes on in the next packet.
bool more
# The sender has left the session.
bool leaving
uint8[] data
