# What a plan achieves when every agent draws its own random numbers.

bool certified
# The expected reward, and its standard error, which is 0 when it is exact.
float64 reward
float64 reward_error
# No policy that meets the tasks earns more. Valid if has_upper_bound.
float64 upper_bound
bool has_upper_bound
TaskCertificate[] tasks
# The chance that all tasks hold in one run. Its task and agent are empty.
TaskCertificate all_tasks
# The chance that all sampled bounds hold together, and the size of the sample.
float64 confidence
uint32 runs
