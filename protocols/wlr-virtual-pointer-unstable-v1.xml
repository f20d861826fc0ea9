<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_virtual_pointer_unstable_v1">
  <description summary="pointer input from a client">
    The wire format of the protocol that wlroots offers under this name.
  </description>

  <interface name="zwlr_virtual_pointer_v1" version="2">
    <description summary="a mouse that a client moves">
      Times are in milliseconds.
    </description>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="invalid_axis" value="0" summary="not a value of wl_pointer.axis"/>
      <entry name="invalid_axis_source" value="1" summary="not a value of wl_pointer.axis_source"/>
    </enum>

    <request name="motion">
      <description summary="move by a distance in the compositor's coordinates"/>
      <arg name="time" type="uint"/>
      <arg name="dx" type="fixed"/>
      <arg name="dy" type="fixed"/>
    </request>

    <request name="motion_absolute">
      <description summary="move to a place">
        The extents stand for the whole width and height of the pointer's area.
      </description>
      <arg name="time" type="uint"/>
      <arg name="x" type="uint"/>
      <arg name="y" type="uint"/>
      <arg name="x_extent" type="uint"/>
      <arg name="y_extent" type="uint"/>
    </request>

    <request name="button">
      <description summary="press or release"/>
      <arg name="time" type="uint"/>
      <arg name="button" type="uint" summary="the kernel's code"/>
      <arg name="state" type="uint" enum="wl_pointer.button_state"/>
    </request>

    <request name="axis">
      <description summary="scroll"/>
      <arg name="time" type="uint"/>
      <arg name="axis" type="uint" enum="wl_pointer.axis"/>
      <arg name="value" type="fixed"/>
    </request>

    <request name="frame">
      <description summary="end a group of requests that belong together"/>
    </request>

    <request name="axis_source">
      <description summary="say what is scrolling in this frame"/>
      <arg name="axis_source" type="uint" enum="wl_pointer.axis_source"/>
    </request>

    <request name="axis_stop">
      <description summary="end scrolling on an axis"/>
      <arg name="time" type="uint"/>
      <arg name="axis" type="uint" enum="wl_pointer.axis"/>
    </request>

    <request name="axis_discrete">
      <description summary="scroll by notches of a wheel"/>
      <arg name="time" type="uint"/>
      <arg name="axis" type="uint" enum="wl_pointer.axis"/>
      <arg name="value" type="fixed"/>
      <arg name="discrete" type="int" summary="how many notches"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="unplug it"/>
    </request>
  </interface>

  <interface name="zwlr_virtual_pointer_manager_v1" version="2">
    <description summary="makes virtual pointers"/>

    <request name="create_virtual_pointer">
      <description summary="plug in a pointer whose area is the whole layout"/>
      <arg name="seat" type="object" interface="wl_seat" allow-null="true" summary="null leaves the choice to the compositor"/>
      <arg name="id" type="new_id" interface="zwlr_virtual_pointer_v1"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="let go of the manager, and keep its pointers"/>
    </request>

    <request name="create_virtual_pointer_with_output" since="2">
      <description summary="plug in a pointer whose area is one output"/>
      <arg name="seat" type="object" interface="wl_seat" allow-null="true"/>
      <arg name="output" type="object" interface="wl_output" allow-null="true"/>
      <arg name="id" type="new_id" interface="zwlr_virtual_pointer_v1"/>
    </request>
  </interface>
</protocol>
