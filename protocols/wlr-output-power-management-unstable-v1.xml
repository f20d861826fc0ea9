<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_output_power_management_unstable_v1">
  <description summary="turning monitors off and on">
    The wire format of the protocol that wlroots offers under this name.
  </description>

  <interface name="zwlr_output_power_manager_v1" version="1">
    <description summary="makes power controls"/>

    <request name="get_output_power">
      <description summary="control the monitor of one output"/>
      <arg name="id" type="new_id" interface="zwlr_output_power_v1"/>
      <arg name="output" type="object" interface="wl_output"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="let go of the manager, and keep its controls"/>
    </request>
  </interface>

  <interface name="zwlr_output_power_v1" version="1">
    <description summary="the power of one monitor, whose output stays in the layout"/>

    <enum name="mode">
      <description summary="whether the monitor shows a picture"/>
      <entry name="off" value="0"/>
      <entry name="on" value="1"/>
    </enum>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="invalid_mode" value="1" summary="not a value of the mode enum"/>
    </enum>

    <request name="set_mode">
      <description summary="turn the monitor off or on"/>
      <arg name="mode" type="uint" enum="mode"/>
    </request>

    <event name="mode">
      <description summary="the current mode, sent at first and after each change"/>
      <arg name="mode" type="uint" enum="mode"/>
    </event>

    <event name="failed">
      <description summary="the control no longer works, as when its output has gone"/>
    </event>

    <request name="destroy" type="destructor">
      <description summary="let go of the control, and leave the monitor as it is"/>
    </request>
  </interface>
</protocol>
