<?xml version="1.0" encoding="UTF-8"?>
<protocol name="example_banner_v1">
  <description summary="a strip across the top of the screen"/>

  <interface name="example_banner_manager_v1" version="1">
    <description summary="makes banners"/>

    <enum name="error">
      <entry name="role" value="0" summary="the surface has another role"/>
    </enum>

    <request name="get_banner">
      <description summary="give a surface the role of a banner">
        The client then commits the surface without a buffer, and waits for configure.
      </description>
      <arg name="id" type="new_id" interface="example_banner_v1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>
  </interface>

  <interface name="example_banner_v1" version="1">
    <description summary="a surface that windows keep clear of"/>

    <request name="destroy" type="destructor">
      <description summary="remove the banner"/>
    </request>

    <event name="configure">
      <description summary="the size to draw"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </event>
  </interface>
</protocol>
