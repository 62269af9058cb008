# A mission with every change made to it since it started.

# Names this run of the mission, in all other messages too.
string run
# The mission as it started, in YAML.
string mission
# Oldest first. The first is the plan that the run started with.
Revision[] revisions
