# Replaces all of an area's labels.

string area
string[] labels
