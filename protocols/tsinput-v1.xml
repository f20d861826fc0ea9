<?xml version="1.0" encoding="UTF-8"?>
<protocol name="tsinput_v1">
  <description summary="a seat's input, for programs beside the one that owns the devices">
    The events are libinput's, one message each, with the meanings that tsinput's manual gives.

    A time is in microseconds, as its high and low 32 bits. Wayland has no floating point, so an
    argument called values holds doubles in the machine's byte order, which may not be aligned. A
    later version may add more at its end. Positions run from 0 to 1.
  </description>

  <interface name="tsinput_v1" version="1">
    <description summary="the service">
      After binding come hello, the state of the lock, the devices, and then ready.

      While the session is locked a client hears nothing. Before that it gets a release or a
      cancel for all that it has seen begin, and afterwards it catches up on devices and switches.
    </description>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="limit" value="0" summary="too many operations, or too much in one"/>
      <entry name="finished" value="1" summary="a request on an operation that has been run"/>
    </enum>

    <enum name="access" bitfield="true">
      <description summary="what the owner allows this client beyond watching"/>
      <entry name="keys" value="1" summary="see the keys that can be part of a password"/>
      <entry name="settings" value="2" summary="change settings and lights"/>
      <entry name="operations" value="4" summary="run the platform's operations"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="stop listening">
        Its devices fall silent.
      </description>
    </request>

    <request name="create_operation">
      <description summary="begin a call of a function of the owner's platform"/>
      <arg name="id" type="new_id" interface="tsinput_operation_v1"/>
      <arg name="type" type="string" summary="such as replay:set-speed"/>
    </request>

    <event name="hello">
      <description summary="the first event">
        The time is the present on the clock of the events.
      </description>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="platform" type="string" summary="the name of the owner's platform, such as evdev"/>
      <arg name="access" type="uint" enum="access"/>
    </event>

    <event name="device">
      <description summary="a device has come">
        Its description follows, up to its added event.
      </description>
      <arg name="id" type="new_id" interface="tsinput_device_v1"/>
    </event>

    <event name="lock">
      <description summary="the session has been locked or unlocked">
        It starts unlocked, unless this comes before ready.
      </description>
      <arg name="locked" type="uint" summary="0 or 1"/>
    </event>

    <event name="ready">
      <description summary="all devices that are present have been announced"/>
    </event>

    <event name="ended">
      <description summary="the input has run out, as a recording does">
        Without this, a client that loses the connection may expect the service to come back.
      </description>
    </event>
  </interface>

  <interface name="tsinput_device_v1" version="1">
    <description summary="one device and its events">
      A setting has the name that it has in tsinput's library, and its value is JSON.
    </description>

    <enum name="led" bitfield="true">
      <description summary="a keyboard's lights"/>
      <entry name="num_lock" value="1"/>
      <entry name="caps_lock" value="2"/>
      <entry name="scroll_lock" value="4"/>
      <entry name="compose" value="8"/>
      <entry name="kana" value="16"/>
    </enum>

    <enum name="scroll_source">
      <description summary="what scrolls"/>
      <entry name="wheel" value="0"/>
      <entry name="finger" value="1"/>
      <entry name="continuous" value="2"/>
    </enum>

    <enum name="axis_state">
      <description summary="an axis's part in a scroll event"/>
      <entry name="absent" value="0"/>
      <entry name="moving" value="1"/>
      <entry name="stopped" value="2"/>
    </enum>

    <enum name="tool_axis" bitfield="true">
      <description summary="a tablet tool's axes"/>
      <entry name="x" value="1"/>
      <entry name="y" value="2"/>
      <entry name="pressure" value="4"/>
      <entry name="distance" value="8"/>
      <entry name="tilt_x" value="16"/>
      <entry name="tilt_y" value="32"/>
      <entry name="rotation" value="64"/>
      <entry name="slider" value="128"/>
      <entry name="wheel" value="256"/>
      <entry name="size_major" value="512"/>
      <entry name="size_minor" value="1024"/>
    </enum>

    <request name="release" type="destructor">
      <description summary="stop listening to this device"/>
    </request>

    <request name="set">
      <description summary="change a setting">
        The answer is a value event, after a refused event if it did not work.
      </description>
      <arg name="name" type="string"/>
      <arg name="value" type="string"/>
    </request>

    <request name="set_leds">
      <description summary="set the lights">
        It is ignored without the access to settings, and while locked.
      </description>
      <arg name="leds" type="uint" enum="led"/>
    </request>

    <event name="identity">
      <description summary="what it is">
        The name is the device's own choice, so escape it before showing it.
      </description>
      <arg name="name" type="string"/>
      <arg name="stable_id" type="string"/>
      <arg name="node" type="string" allow-null="true"/>
      <arg name="seat" type="string"/>
      <arg name="logical_seat" type="string"/>
      <arg name="group" type="uint" summary="shared by the parts of one physical device"/>
      <arg name="bus" type="uint"/>
      <arg name="vendor" type="uint"/>
      <arg name="product" type="uint"/>
      <arg name="touch_count" type="uint"/>
    </event>

    <event name="capability">
      <description summary="one thing that it can do"/>
      <arg name="name" type="string" summary="such as keyboard, pointer or touchpad"/>
    </event>

    <event name="size">
      <description summary="its size, if it has one"/>
      <arg name="values" type="array" summary="width and height in mm"/>
    </event>

    <event name="has_switch">
      <description summary="one of its switches"/>
      <arg name="name" type="string" summary="lid, tablet-mode or keypad-slide"/>
    </event>

    <event name="absolute_axis">
      <description summary="one of the kernel's ABS axes"/>
      <arg name="code" type="uint"/>
      <arg name="minimum" type="int"/>
      <arg name="maximum" type="int"/>
      <arg name="resolution" type="int"/>
    </event>

    <event name="pad">
      <description summary="how many controls it has, if it is a pad"/>
      <arg name="buttons" type="uint"/>
      <arg name="rings" type="uint"/>
      <arg name="strips" type="uint"/>
      <arg name="dials" type="uint"/>
    </event>

    <event name="pad_mode_group">
      <description summary="controls that change mode together">
        Each array has their numbers, as 32-bit integers.
      </description>
      <arg name="modes" type="uint"/>
      <arg name="buttons" type="array"/>
      <arg name="rings" type="array"/>
      <arg name="strips" type="array"/>
      <arg name="dials" type="array"/>
    </event>

    <event name="setting">
      <description summary="a setting that it supports"/>
      <arg name="name" type="string"/>
      <arg name="default_value" type="string"/>
      <arg name="choices" type="string" allow-null="true" summary="a JSON list, if the setting selects a method"/>
    </event>

    <event name="value">
      <description summary="a setting's present value"/>
      <arg name="name" type="string"/>
      <arg name="value" type="string"/>
    </event>

    <event name="refused">
      <description summary="a set request did not work"/>
      <arg name="name" type="string"/>
      <arg name="reason" type="string"/>
    </event>

    <event name="added">
      <description summary="the description is complete, and input may follow"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
    </event>

    <event name="removed">
      <description summary="it has gone, and the client should release it"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
    </event>

    <event name="events_lost">
      <description summary="the kernel dropped some of its events"/>
    </event>

    <event name="motion_merged">
      <description summary="several of its motions may come as one from here on"/>
    </event>

    <event name="key">
      <description summary="a key"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="code" type="int" summary="the kernel's code, or -1 if it is masked"/>
      <arg name="pressed" type="uint" summary="0 or 1"/>
      <arg name="seat_count" type="uint" summary="how many devices hold it afterwards"/>
    </event>

    <event name="pointer_motion">
      <description summary="relative motion"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="values" type="array" summary="dx, dy, and both unaccelerated"/>
    </event>

    <event name="pointer_motion_absolute">
      <description summary="a position"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="values" type="array" summary="x, y, x in mm, y in mm"/>
    </event>

    <event name="pointer_button">
      <description summary="a button"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="code" type="int" summary="the kernel's code, or -1 if it is masked"/>
      <arg name="pressed" type="uint" summary="0 or 1"/>
      <arg name="seat_count" type="uint" summary="how many devices hold it afterwards"/>
    </event>

    <event name="scroll">
      <description summary="scrolling"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="source" type="uint" enum="scroll_source"/>
      <arg name="vertical" type="uint" enum="axis_state"/>
      <arg name="horizontal" type="uint" enum="axis_state"/>
      <arg name="values" type="array" summary="the vertical value and its 120ths of a notch, then the horizontal ones"/>
    </event>

    <event name="touch_down">
      <description summary="a touch begins"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="slot" type="int" summary="-1 on a device that has only one"/>
      <arg name="seat_slot" type="int"/>
      <arg name="values" type="array" summary="x, y, x in mm, y in mm"/>
    </event>

    <event name="touch_motion">
      <description summary="a touch moves"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="slot" type="int" summary="-1 on a device that has only one"/>
      <arg name="seat_slot" type="int"/>
      <arg name="values" type="array" summary="x, y, x in mm, y in mm"/>
    </event>

    <event name="touch_up">
      <description summary="a touch ends"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="slot" type="int" summary="-1 on a device that has only one"/>
      <arg name="seat_slot" type="int"/>
    </event>

    <event name="touch_cancel">
      <description summary="a touch should be undone"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="slot" type="int" summary="-1 on a device that has only one"/>
      <arg name="seat_slot" type="int"/>
    </event>

    <event name="touch_frame">
      <description summary="the touch events since the last frame belong together"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
    </event>

    <event name="swipe_begin">
      <description summary="a swipe begins"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="fingers" type="uint"/>
    </event>

    <event name="swipe_update">
      <description summary="a swipe moves"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="fingers" type="uint"/>
      <arg name="values" type="array" summary="dx, dy, and both unaccelerated"/>
    </event>

    <event name="swipe_end">
      <description summary="a swipe ends"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="fingers" type="uint"/>
      <arg name="cancelled" type="uint"/>
    </event>

    <event name="pinch_begin">
      <description summary="a pinch begins"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="fingers" type="uint"/>
    </event>

    <event name="pinch_update">
      <description summary="a pinch moves"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="fingers" type="uint"/>
      <arg name="values" type="array" summary="dx, dy, and both unaccelerated, the scale, and the degrees turned"/>
    </event>

    <event name="pinch_end">
      <description summary="a pinch ends"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="fingers" type="uint"/>
      <arg name="cancelled" type="uint"/>
    </event>

    <event name="hold_begin">
      <description summary="fingers rest on a touchpad"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="fingers" type="uint"/>
    </event>

    <event name="hold_end">
      <description summary="they move or lift"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="fingers" type="uint"/>
      <arg name="cancelled" type="uint"/>
    </event>

    <event name="tool">
      <description summary="the tablet events from here on are of this tool"/>
      <arg name="type" type="string" summary="such as pen or eraser"/>
      <arg name="serial_hi" type="uint"/>
      <arg name="serial_lo" type="uint"/>
      <arg name="tool_id_hi" type="uint"/>
      <arg name="tool_id_lo" type="uint"/>
      <arg name="name" type="string" allow-null="true"/>
      <arg name="features" type="string" summary="names with commas between, such as pressure,tilt"/>
      <arg name="buttons" type="array" summary="their codes, as 32-bit integers"/>
    </event>

    <event name="tablet_proximity">
      <description summary="the tool comes near or leaves"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="in_proximity" type="uint"/>
      <arg name="changed" type="uint" enum="tool_axis"/>
      <arg name="values" type="array" summary="x, y, x in mm, y in mm, dx, dy, pressure, distance, tilt x and y, rotation, slider, major and minor size, wheel, wheel clicks"/>
    </event>

    <event name="tablet_axis">
      <description summary="the tool moves"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="changed" type="uint" enum="tool_axis"/>
      <arg name="values" type="array" summary="as for tablet_proximity"/>
    </event>

    <event name="tablet_tip">
      <description summary="the tool touches or lifts"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="down" type="uint"/>
      <arg name="changed" type="uint" enum="tool_axis"/>
      <arg name="values" type="array" summary="as for tablet_proximity"/>
    </event>

    <event name="tablet_button">
      <description summary="a button of the tool"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="code" type="int" summary="the kernel's code, or -1 if it is masked"/>
      <arg name="pressed" type="uint" summary="0 or 1"/>
      <arg name="seat_count" type="uint" summary="how many devices hold it afterwards"/>
    </event>

    <event name="pad_button">
      <description summary="a pad's button"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="number" type="uint"/>
      <arg name="mode_group" type="uint"/>
      <arg name="mode" type="uint"/>
      <arg name="pressed" type="uint"/>
      <arg name="toggles_mode" type="uint"/>
    </event>

    <event name="pad_ring">
      <description summary="a pad's ring"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="number" type="uint"/>
      <arg name="mode_group" type="uint"/>
      <arg name="mode" type="uint"/>
      <arg name="by_finger" type="uint"/>
      <arg name="values" type="array" summary="degrees clockwise, or -1 when the finger lifts"/>
    </event>

    <event name="pad_strip">
      <description summary="a pad's strip"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="number" type="uint"/>
      <arg name="mode_group" type="uint"/>
      <arg name="mode" type="uint"/>
      <arg name="by_finger" type="uint"/>
      <arg name="values" type="array" summary="from 0 to 1, or -1 when the finger lifts"/>
    </event>

    <event name="pad_dial">
      <description summary="a pad's dial"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="number" type="uint"/>
      <arg name="mode_group" type="uint"/>
      <arg name="mode" type="uint"/>
      <arg name="values" type="array" summary="120ths of a notch"/>
    </event>

    <event name="pad_key">
      <description summary="a pad's key"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="code" type="int" summary="the kernel's code, or -1 if it is masked"/>
      <arg name="pressed" type="uint" summary="0 or 1"/>
    </event>

    <event name="switch_toggle">
      <description summary="a switch"/>
      <arg name="time_hi" type="uint"/>
      <arg name="time_lo" type="uint"/>
      <arg name="name" type="string"/>
      <arg name="on" type="uint"/>
    </event>
  </interface>

  <interface name="tsinput_operation_v1" version="1">
    <description summary="one call of a platform's own function">
      Only the platform knows what the data and the fds mean. A request has at most 1 MiB and 16
      fds, and a client at most 16 operations at once. Each side owns the fds that it receives.
    </description>

    <request name="destroy" type="destructor">
      <description summary="give it up, or let go of it once it has ended"/>
    </request>

    <request name="add_data">
      <description summary="append to the request's data"/>
      <arg name="bytes" type="array"/>
    </request>

    <request name="add_fd">
      <description summary="append to the request's fds"/>
      <arg name="fd" type="fd"/>
    </request>

    <request name="run">
      <description summary="the request is complete"/>
    </request>

    <event name="data">
      <description summary="the next part of the reply's data"/>
      <arg name="bytes" type="array"/>
    </event>

    <event name="fd">
      <description summary="the reply's next fd"/>
      <arg name="fd" type="fd"/>
    </event>

    <event name="done">
      <description summary="the reply is complete"/>
      <arg name="type" type="string"/>
    </event>

    <event name="failed">
      <description summary="there is no reply"/>
      <arg name="code" type="string" summary="one of tsinput's error codes, such as NO_ACCESS"/>
      <arg name="message" type="string"/>
    </event>
  </interface>
</protocol>
