# ROS 2: the workspace, the demo, and the tests on real rcl.

# What the PyPI install needs to build messages, and the tests to make networks.
APT_PACKAGES += cmake g++ python3-dev python3-venv iproute2 nftables
TEST_TARGETS += test-ros

ROS_PACKAGES := ./cmd/muster-ros/... ./msgs/ ./nodes/bus/ros/... ./nodes/internal/rcl/...
ROS_PYTEST := python3 -m pytest

.PHONY: ros demo-ros test-ros test-ros-jazzy test-ros-kilted test-ros-launch

ros: ## build the ROS 2 workspace and bin/ros-env, installing ROS 2 if none is sourced
	launch/scripts/build-workspace

demo-ros: ros ## run the 50-robot rescue over ROS 2
	ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST bin/ros-env muster-ros fleet rescue --speed 20

test-ros: test-ros-jazzy test-ros-kilted ## test on ROS 2 Jazzy and Kilted, both from PyPI

# $(call test-on,DISTRO,PYTEST ARGUMENTS)
define test-on
	launch/scripts/build-workspace $(1)
	bin/ros-env-$(1) launch/scripts/with-rcl $(GO) test -exec $(CURDIR)/launch/scripts/isolated -count 1 $(ROS_PACKAGES)
	bin/ros-env-$(1) launch/scripts/isolated $(ROS_PYTEST) $(2)
endef

test-ros-jazzy:
	$(call test-on,jazzy,launch/test)
	bin/ros-env-jazzy launch/scripts/with-rcl $(GO) vet $(ROS_PACKAGES)
	bin/ros-env-jazzy launch/scripts/with-rcl $(GOLANGCI_LINT) run --build-tags ros $(ROS_PACKAGES)

test-ros-kilted:
	$(call test-on,kilted,launch/test -k 'rescue or arguments or killed')

# Not among TEST_TARGETS: PyPI has no `ros2 launch` or `ros2 topic`.
test-ros-launch: ros ## run the launch files with the `ros2` of a full install
	bin/ros-env launch/scripts/isolated $(ROS_PYTEST) launch/test/with_ros2cli.py
