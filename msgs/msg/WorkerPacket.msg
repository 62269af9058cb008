# A piece of a connection from a planner to a worker, or between two workers.
# It is for muster alone: both ends must run the same release.

# The worker that sent it, or empty for a planner.
string sender
# The incarnations of the sender and of the one node that it is for.
uint64 source
uint64 destination
# Random, and new each time a planner shares out its agents.
uint64 session
# The sender is the end that opened the connection.
bool calling
# The silence after which either end gives the other up, in milliseconds.
uint32 patience
# Counts the sender's packets with data, from 1. It is 0 in one without.
uint64 sequence
# How many such packets the sender has received, with none missing.
uint64 received
# The sender has closed the connection.
bool closing
uint8[] data
