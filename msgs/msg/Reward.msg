# Replaces an area's reward.

string area
float64 reward
