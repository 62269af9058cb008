# The world is checked with sdformat (through `ign sdf`), and the transport
# against ignition-transport's command-line peers.
APT_PACKAGES += libsdformat-dev ignition-tools libignition-transport-dev ignition-transport-cli

.PHONY: worlds test-gazebo test-gazebo-ros

worlds: build ## rewrite worlds/rescue.sdf from its mission
	bin/muster world worlds/rescue.yaml --gazebo harmonic > bin/rescue.sdf
	mv bin/rescue.sdf worlds/rescue.sdf

# Not among TEST_TARGETS: Debian has no Gazebo server.
test-gazebo: ## run the bridge and the whole rescue in the Gazebo that is on the path
	$(GO) test -tags gazebo -count 1 -p 1 -timeout 30m -v -run InGazebo ./sim/gazebo ./nodes/bridge/gazebo

test-gazebo-ros: ros ## run the whole rescue over ROS 2 in the Gazebo that is on the path
	bin/ros-env launch/scripts/isolated $(ROS_PYTEST) -s launch/test/with_gazebo.py
