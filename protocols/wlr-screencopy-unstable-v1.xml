<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_screencopy_unstable_v1">
  <description summary="screenshots">
    The wire format of the protocol that wlroots offers under this name.
  </description>

  <interface name="zwlr_screencopy_manager_v1" version="3">
    <description summary="starts captures"/>

    <request name="capture_output">
      <description summary="capture an output's next frame"/>
      <arg name="frame" type="new_id" interface="zwlr_screencopy_frame_v1"/>
      <arg name="overlay_cursor" type="int" summary="not zero to have the cursor in it"/>
      <arg name="output" type="object" interface="wl_output"/>
    </request>

    <request name="capture_output_region">
      <description summary="capture a part of it">
        The rectangle is in the output's logical coordinates, and is cut to the output.
      </description>
      <arg name="frame" type="new_id" interface="zwlr_screencopy_frame_v1"/>
      <arg name="overlay_cursor" type="int"/>
      <arg name="output" type="object" interface="wl_output"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="let go of the manager, and keep its frames"/>
    </request>
  </interface>

  <interface name="zwlr_screencopy_frame_v1" version="3">
    <description summary="one capture">
      The compositor describes the buffers that would do, the client gives one, and the answer is
      ready or failed.
    </description>

    <event name="buffer">
      <description summary="a wl_shm buffer that would do"/>
      <arg name="format" type="uint" enum="wl_shm.format"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
      <arg name="stride" type="uint"/>
    </event>

    <request name="copy">
      <description summary="fill this buffer"/>
      <arg name="buffer" type="object" interface="wl_buffer"/>
    </request>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="already_used" value="0" summary="a second copy"/>
      <entry name="invalid_buffer" value="1" summary="not a buffer as described"/>
    </enum>

    <enum name="flags" bitfield="true">
      <description summary="how the picture lies"/>
      <entry name="y_invert" value="1" summary="upside down"/>
    </enum>

    <event name="flags">
      <description summary="comes before ready"/>
      <arg name="flags" type="uint" enum="flags"/>
    </event>

    <event name="ready">
      <description summary="the buffer is filled">
        The time is that at which the frame was shown.
      </description>
      <arg name="tv_sec_hi" type="uint"/>
      <arg name="tv_sec_lo" type="uint"/>
      <arg name="tv_nsec" type="uint"/>
    </event>

    <event name="failed">
      <description summary="there will be no picture"/>
    </event>

    <request name="destroy" type="destructor">
      <description summary="end the capture"/>
    </request>

    <request name="copy_with_damage" since="2">
      <description summary="fill this buffer once something has changed"/>
      <arg name="buffer" type="object" interface="wl_buffer"/>
    </request>

    <event name="damage" since="2">
      <description summary="a part that has changed since this manager's last copy"/>
      <arg name="x" type="uint"/>
      <arg name="y" type="uint"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </event>

    <event name="linux_dmabuf" since="3">
      <description summary="a dmabuf that would do"/>
      <arg name="format" type="uint" summary="a DRM fourcc"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </event>

    <event name="buffer_done" since="3">
      <description summary="no more kinds of buffer follow"/>
    </event>
  </interface>
</protocol>
