<?xml version="1.0" encoding="UTF-8"?>
<protocol name="cursor_shape_v1">
  <description summary="cursors by name">
    The wire format of the protocol that wayland-protocols has had since 1.32 under this name.
  </description>

  <interface name="wp_cursor_shape_manager_v1" version="2">
    <description summary="makes cursor shape devices"/>

    <request name="destroy" type="destructor">
      <description summary="let go of the manager, and keep its devices"/>
    </request>

    <request name="get_pointer">
      <description summary="choose the cursor of a pointer"/>
      <arg name="cursor_shape_device" type="new_id" interface="wp_cursor_shape_device_v1"/>
      <arg name="pointer" type="object" interface="wl_pointer"/>
    </request>

    <request name="get_tablet_tool_v2">
      <description summary="choose the cursor of a tablet tool"/>
      <arg name="cursor_shape_device" type="new_id" interface="wp_cursor_shape_device_v1"/>
      <arg name="tablet_tool" type="object" interface="zwp_tablet_tool_v2"/>
    </request>
  </interface>

  <interface name="wp_cursor_shape_device_v1" version="2">
    <description summary="the cursor of one pointer or tool"/>

    <enum name="shape">
      <description summary="the cursors of CSS, and two more"/>
      <entry name="default" value="1"/>
      <entry name="context_menu" value="2"/>
      <entry name="help" value="3"/>
      <entry name="pointer" value="4"/>
      <entry name="progress" value="5"/>
      <entry name="wait" value="6"/>
      <entry name="cell" value="7"/>
      <entry name="crosshair" value="8"/>
      <entry name="text" value="9"/>
      <entry name="vertical_text" value="10"/>
      <entry name="alias" value="11"/>
      <entry name="copy" value="12"/>
      <entry name="move" value="13"/>
      <entry name="no_drop" value="14"/>
      <entry name="not_allowed" value="15"/>
      <entry name="grab" value="16"/>
      <entry name="grabbing" value="17"/>
      <entry name="e_resize" value="18"/>
      <entry name="n_resize" value="19"/>
      <entry name="ne_resize" value="20"/>
      <entry name="nw_resize" value="21"/>
      <entry name="s_resize" value="22"/>
      <entry name="se_resize" value="23"/>
      <entry name="sw_resize" value="24"/>
      <entry name="w_resize" value="25"/>
      <entry name="ew_resize" value="26"/>
      <entry name="ns_resize" value="27"/>
      <entry name="nesw_resize" value="28"/>
      <entry name="nwse_resize" value="29"/>
      <entry name="col_resize" value="30"/>
      <entry name="row_resize" value="31"/>
      <entry name="all_scroll" value="32"/>
      <entry name="zoom_in" value="33"/>
      <entry name="zoom_out" value="34"/>
      <entry name="dnd_ask" value="35" since="2"/>
      <entry name="all_resize" value="36" since="2"/>
    </enum>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="invalid_shape" value="1" summary="not a value of the shape enum"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="let go of the device, and leave the cursor as it is"/>
    </request>

    <request name="set_shape">
      <description summary="show a cursor of the theme while the device is over this client"/>
      <arg name="serial" type="uint"/>
      <arg name="shape" type="uint" enum="shape"/>
    </request>
  </interface>
</protocol>
