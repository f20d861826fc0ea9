<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_output_management_unstable_v1">
  <description summary="listing and configuring monitors">
    The wire format of the protocol that wlroots offers under this name.
  </description>

  <interface name="zwlr_output_manager_v1" version="4">
    <description summary="lists the heads, and makes configurations"/>

    <event name="head">
      <description summary="a monitor has been connected"/>
      <arg name="head" type="new_id" interface="zwlr_output_head_v1"/>
    </event>

    <event name="done">
      <description summary="all changes have been sent, and the serial names the resulting state"/>
      <arg name="serial" type="uint"/>
    </event>

    <request name="create_configuration">
      <description summary="begin a change to the state with this serial"/>
      <arg name="id" type="new_id" interface="zwlr_output_configuration_v1"/>
      <arg name="serial" type="uint"/>
    </request>

    <request name="stop">
      <description summary="ask for no more events"/>
    </request>

    <event name="finished" type="destructor">
      <description summary="the last event"/>
    </event>
  </interface>

  <interface name="zwlr_output_head_v1" version="4">
    <description summary="a connected monitor, which is an output while it is enabled"/>

    <event name="name">
      <description summary="the name that its wl_output has too"/>
      <arg name="name" type="string"/>
    </event>

    <event name="description">
      <description summary="a text for people"/>
      <arg name="description" type="string"/>
    </event>

    <event name="physical_size">
      <description summary="its size in millimetres, if that is known"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </event>

    <event name="mode">
      <description summary="one of its modes"/>
      <arg name="mode" type="new_id" interface="zwlr_output_mode_v1"/>
    </event>

    <event name="enabled">
      <description summary="zero unless it is in the layout"/>
      <arg name="enabled" type="int"/>
    </event>

    <event name="current_mode">
      <description summary="the mode of an enabled head"/>
      <arg name="mode" type="object" interface="zwlr_output_mode_v1"/>
    </event>

    <event name="position">
      <description summary="the top left corner of an enabled head in the layout"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
    </event>

    <event name="transform">
      <description summary="the transform of an enabled head"/>
      <arg name="transform" type="int" enum="wl_output.transform"/>
    </event>

    <event name="scale">
      <description summary="the scale of an enabled head"/>
      <arg name="scale" type="fixed"/>
    </event>

    <event name="finished">
      <description summary="the monitor has been disconnected"/>
    </event>

    <event name="make" since="2">
      <description summary="its manufacturer, if that is known"/>
      <arg name="make" type="string"/>
    </event>

    <event name="model" since="2">
      <description summary="its model, if that is known"/>
      <arg name="model" type="string"/>
    </event>

    <event name="serial_number" since="2">
      <description summary="its serial number, if that is known"/>
      <arg name="serial_number" type="string"/>
    </event>

    <request name="release" type="destructor" since="3">
      <description summary="let go of the head"/>
    </request>

    <enum name="adaptive_sync_state" since="4">
      <description summary="whether the refresh rate varies"/>
      <entry name="disabled" value="0"/>
      <entry name="enabled" value="1"/>
    </enum>

    <event name="adaptive_sync" since="4">
      <description summary="whether its refresh rate varies"/>
      <arg name="state" type="uint" enum="adaptive_sync_state"/>
    </event>
  </interface>

  <interface name="zwlr_output_mode_v1" version="3">
    <description summary="a size and refresh rate that a head can have"/>

    <event name="size">
      <description summary="the size in pixels, before scale and transform"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </event>

    <event name="refresh">
      <description summary="the rate in millihertz"/>
      <arg name="refresh" type="int"/>
    </event>

    <event name="preferred">
      <description summary="the monitor prefers this mode"/>
    </event>

    <event name="finished">
      <description summary="the head no longer has this mode"/>
    </event>

    <request name="release" type="destructor" since="3">
      <description summary="let go of the mode"/>
    </request>
  </interface>

  <interface name="zwlr_output_configuration_v1" version="4">
    <description summary="a wanted state of all heads, which is applied or tested once"/>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="already_configured_head" value="1" summary="a head was named twice"/>
      <entry name="unconfigured_head" value="2" summary="a head was left out"/>
      <entry name="already_used" value="3" summary="a request came after apply or test"/>
    </enum>

    <request name="enable_head">
      <description summary="have a head in the layout"/>
      <arg name="id" type="new_id" interface="zwlr_output_configuration_head_v1"/>
      <arg name="head" type="object" interface="zwlr_output_head_v1"/>
    </request>

    <request name="disable_head">
      <description summary="have a head out of the layout"/>
      <arg name="head" type="object" interface="zwlr_output_head_v1"/>
    </request>

    <request name="apply">
      <description summary="make the change"/>
    </request>

    <request name="test">
      <description summary="ask whether the change could be made"/>
    </request>

    <event name="succeeded">
      <description summary="the change has been made, or could be"/>
    </event>

    <event name="failed">
      <description summary="the change was refused, and the heads are as they were"/>
    </event>

    <event name="cancelled">
      <description summary="the heads have changed since the serial"/>
    </event>

    <request name="destroy" type="destructor">
      <description summary="let go of the configuration and of its heads"/>
    </request>
  </interface>

  <interface name="zwlr_output_configuration_head_v1" version="4">
    <description summary="the wanted state of one enabled head, in which whatever is not set stays as it is"/>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="already_set" value="1" summary="a property was set twice"/>
      <entry name="invalid_mode" value="2" summary="the mode is of another head"/>
      <entry name="invalid_custom_mode" value="3" summary="a side is not positive, or the rate is negative"/>
      <entry name="invalid_transform" value="4" summary="not a value of wl_output.transform"/>
      <entry name="invalid_scale" value="5" summary="the scale is not positive"/>
      <entry name="invalid_adaptive_sync_state" value="6" summary="not a value of adaptive_sync_state" since="4"/>
    </enum>

    <request name="set_mode">
      <description summary="use one of the modes of the head"/>
      <arg name="mode" type="object" interface="zwlr_output_mode_v1"/>
    </request>

    <request name="set_custom_mode">
      <description summary="use this size, and this rate in millihertz unless it is zero"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
      <arg name="refresh" type="int"/>
    </request>

    <request name="set_position">
      <description summary="put its top left corner here in the layout"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
    </request>

    <request name="set_transform">
      <description summary="rotate or flip it"/>
      <arg name="transform" type="int" enum="wl_output.transform"/>
    </request>

    <request name="set_scale">
      <description summary="scale it"/>
      <arg name="scale" type="fixed"/>
    </request>

    <request name="set_adaptive_sync" since="4">
      <description summary="let its refresh rate vary, or not"/>
      <arg name="state" type="uint" enum="zwlr_output_head_v1.adaptive_sync_state"/>
    </request>
  </interface>
</protocol>
