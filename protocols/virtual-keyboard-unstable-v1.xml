<?xml version="1.0" encoding="UTF-8"?>
<protocol name="virtual_keyboard_unstable_v1">
  <description summary="keys from a client">
    The wire format of the protocol that wlroots offers under this name.
  </description>

  <interface name="zwp_virtual_keyboard_v1" version="1">
    <description summary="a keyboard that a client types on"/>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="no_keymap" value="0" summary="a key or modifiers came before any keymap"/>
      <entry name="invalid_keymap_format" value="1" summary="the format is not one that the compositor reads"/>
    </enum>

    <request name="keymap">
      <description summary="say what the key codes mean">
        It must come before any key.
      </description>
      <arg name="format" type="uint" enum="wl_keyboard.keymap_format"/>
      <arg name="fd" type="fd"/>
      <arg name="size" type="uint" summary="bytes, with the closing NUL"/>
    </request>

    <request name="key">
      <description summary="press or release">
        This does not change the modifiers, which the client sends itself.
      </description>
      <arg name="time" type="uint" summary="milliseconds"/>
      <arg name="key" type="uint" summary="the kernel's code"/>
      <arg name="state" type="uint" summary="1 for a press, 0 for a release"/>
    </request>

    <request name="modifiers">
      <description summary="set xkbcommon's state"/>
      <arg name="mods_depressed" type="uint"/>
      <arg name="mods_latched" type="uint"/>
      <arg name="mods_locked" type="uint"/>
      <arg name="group" type="uint" summary="the layout's index"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="unplug it"/>
    </request>
  </interface>

  <interface name="zwp_virtual_keyboard_manager_v1" version="1">
    <description summary="makes virtual keyboards"/>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="unauthorized" value="0" summary="this client may not type"/>
    </enum>

    <request name="create_virtual_keyboard">
      <description summary="plug a keyboard into a seat"/>
      <arg name="seat" type="object" interface="wl_seat"/>
      <arg name="id" type="new_id" interface="zwp_virtual_keyboard_v1"/>
    </request>
  </interface>
</protocol>
