<?xml version="1.0" encoding="UTF-8"?>
<!--
  Fast DDS forgets a participant that has been silent for its lease, which is 20 s
  by default. On a lossy network some of its topics then never connect again.
  With a lease of an hour, a robot that was out of reach just carries on.

  muster-ros uses this profile unless another is named. Give it to the fleet's
  other nodes too: see docs/deployment.md.
-->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="muster" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <leaseDuration><sec>3600</sec></leaseDuration>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
