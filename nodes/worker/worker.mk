.PHONY: bench-workers

bench-workers: ros ## count the messages and bytes per agent of planning on four workers
	bin/ros-env launch/scripts/isolated launch/scripts/worker-traffic
