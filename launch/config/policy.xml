<?xml version="1.0" encoding="UTF-8"?>
<!-- SROS 2 access control for a fleet in the root namespace. Only the operator may send requests. -->
<policy version="0.2.0">
  <enclaves>
    <enclave path="/muster/station">
      <profiles>
        <profile ns="/muster" node="planner">
          <topics publish="ALLOW">
            <topic>/muster/mission</topic>
            <topic>/muster/schedule</topic>
            <topic>/muster/status</topic>
            <topic>/muster/replan_result</topic>
            <topic>/muster/progress</topic>
            <topic>/muster/markers</topic>
            <topic>/*/assignment</topic>
            <topic>/muster/workers/*/inbox</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/*</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/muster/robot">
      <profiles>
        <profile ns="/" node="executor">
          <topics publish="ALLOW">
            <topic>/muster/reports</topic>
            <topic>/*/goal</topic>
            <topic>/*/goal_pose</topic>
            <topic>/*/sighting</topic>
            <topic>/*/cmd_vel</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/*</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/muster/worker">
      <profiles>
        <profile ns="/muster/workers" node="worker">
          <topics publish="ALLOW" subscribe="ALLOW">
            <topic>/muster/workers</topic>
            <topic>/muster/workers/*/inbox</topic>
            <topic>/muster/planner/inbox</topic>
            <topic>/rosout</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/muster/operator">
      <profiles>
        <profile ns="/" node="operator">
          <!-- The last two, and the services, are what any rclpy or rclcpp node opens. -->
          <topics publish="ALLOW">
            <topic>/muster/replan</topic>
            <topic>/*/emergency_stop</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/*</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
