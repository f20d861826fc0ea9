<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_foreign_toplevel_management_unstable_v1">
  <description summary="a list of windows for panels">
    The wire format of the protocol that wlroots offers under this name, up to version 3.
  </description>
  <interface name="zwlr_foreign_toplevel_manager_v1" version="3">
    <description summary="announces every window, now and later"/>
    <request name="stop">
      <description summary="asks for no more windows"/>
    </request>
    <event name="toplevel">
      <description summary="a window, whose details follow"/>
      <arg name="toplevel" type="new_id" interface="zwlr_foreign_toplevel_handle_v1"/>
    </event>
    <event name="finished" type="destructor">
      <description summary="the answer to stop"/>
    </event>
  </interface>
  <interface name="zwlr_foreign_toplevel_handle_v1" version="3">
    <description summary="a window of any client"/>
    <request name="set_maximized">
      <description summary="asks to maximise it"/>
    </request>
    <request name="unset_maximized">
      <description summary="asks to undo that"/>
    </request>
    <request name="set_minimized">
      <description summary="asks to minimise it"/>
    </request>
    <request name="unset_minimized">
      <description summary="asks to undo that"/>
    </request>
    <request name="activate">
      <description summary="asks to focus it"/>
      <arg name="seat" type="object" interface="wl_seat"/>
    </request>
    <request name="close">
      <description summary="asks its client to close it"/>
    </request>
    <request name="set_rectangle">
      <description summary="says where the panel shows it"/>
      <arg name="surface" type="object" interface="wl_surface"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="frees this object"/>
    </request>
    <request name="set_fullscreen" since="2">
      <description summary="asks to let it fill an output"/>
      <arg name="output" type="object" interface="wl_output" allow-null="true"/>
    </request>
    <request name="unset_fullscreen" since="2">
      <description summary="asks to undo that"/>
    </request>
    <event name="title">
      <description summary="its title"/>
      <arg name="title" type="string"/>
    </event>
    <event name="app_id">
      <description summary="its application's id"/>
      <arg name="app_id" type="string"/>
    </event>
    <event name="output_enter">
      <description summary="it is now on this output"/>
      <arg name="output" type="object" interface="wl_output"/>
    </event>
    <event name="output_leave">
      <description summary="it no longer is"/>
      <arg name="output" type="object" interface="wl_output"/>
    </event>
    <event name="state">
      <description summary="all its states, as 32-bit values"/>
      <arg name="state" type="array"/>
    </event>
    <event name="done">
      <description summary="ends a batch of changes"/>
    </event>
    <event name="closed">
      <description summary="it is gone, and this object is inert"/>
    </event>
    <event name="parent" since="3">
      <description summary="the window that it belongs to"/>
      <arg name="parent" type="object" interface="zwlr_foreign_toplevel_handle_v1" allow-null="true"/>
    </event>
    <enum name="state">
      <entry name="maximized" value="0"/>
      <entry name="minimized" value="1"/>
      <entry name="activated" value="2"/>
      <entry name="fullscreen" value="3" since="2"/>
    </enum>
    <enum name="error">
      <entry name="invalid_rectangle" value="0"/>
    </enum>
  </interface>
</protocol>
