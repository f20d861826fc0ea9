<?xml version="1.0" encoding="UTF-8"?>
<protocol name="input_method_unstable_v2">
  <description summary="composing text for other clients">
    The wire format of the protocol that wlroots offers under this name.
  </description>

  <interface name="zwp_input_method_v2" version="1">
    <description summary="a seat's input method">
      Events take effect on done, and requests on commit. Offsets count bytes of UTF-8.
    </description>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="role" value="0" summary="the surface has another role"/>
    </enum>

    <event name="activate">
      <description summary="a text field has the focus">
        Its state starts afresh.
      </description>
    </event>

    <event name="deactivate">
      <description summary="no text field has the focus"/>
    </event>

    <event name="surrounding_text">
      <description summary="the text round the cursor"/>
      <arg name="text" type="string"/>
      <arg name="cursor" type="uint"/>
      <arg name="anchor" type="uint"/>
    </event>

    <event name="text_change_cause">
      <description summary="who changed that text"/>
      <arg name="cause" type="uint" enum="zwp_text_input_v3.change_cause"/>
    </event>

    <event name="content_type">
      <description summary="what the field is for"/>
      <arg name="hint" type="uint" enum="zwp_text_input_v3.content_hint"/>
      <arg name="purpose" type="uint" enum="zwp_text_input_v3.content_purpose"/>
    </event>

    <event name="done">
      <description summary="the events so far are complete"/>
    </event>

    <request name="commit_string">
      <description summary="insert text at the cursor"/>
      <arg name="text" type="string"/>
    </request>

    <request name="set_preedit_string">
      <description summary="show text that is still being composed">
        With both offsets at -1 it has no cursor.
      </description>
      <arg name="text" type="string"/>
      <arg name="cursor_begin" type="int"/>
      <arg name="cursor_end" type="int"/>
    </request>

    <request name="delete_surrounding_text">
      <description summary="delete on either side of the cursor"/>
      <arg name="before_length" type="uint"/>
      <arg name="after_length" type="uint"/>
    </request>

    <request name="commit">
      <description summary="apply the requests so far"/>
      <arg name="serial" type="uint" summary="how many done events have come"/>
    </request>

    <request name="get_input_popup_surface">
      <description summary="show a surface beside the text while a field is active"/>
      <arg name="id" type="new_id" interface="zwp_input_popup_surface_v2"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>

    <request name="grab_keyboard">
      <description summary="take the keys that would go to the focused client"/>
      <arg name="keyboard" type="new_id" interface="zwp_input_method_keyboard_grab_v2"/>
    </request>

    <event name="unavailable">
      <description summary="the seat has another input method">
        This object does nothing from now on.
      </description>
    </event>

    <request name="destroy" type="destructor">
      <description summary="stop being the input method"/>
    </request>
  </interface>

  <interface name="zwp_input_popup_surface_v2" version="1">
    <description summary="a list of candidates, or the like"/>

    <event name="text_input_rectangle">
      <description summary="where the text is, in this surface's coordinates"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </event>

    <request name="destroy" type="destructor">
      <description summary="take it off the screen"/>
    </request>
  </interface>

  <interface name="zwp_input_method_keyboard_grab_v2" version="1">
    <description summary="the keys, as wl_keyboard gives them"/>

    <event name="keymap">
      <description summary="what the key codes mean"/>
      <arg name="format" type="uint" enum="wl_keyboard.keymap_format"/>
      <arg name="fd" type="fd"/>
      <arg name="size" type="uint"/>
    </event>

    <event name="key">
      <description summary="a press or a release"/>
      <arg name="serial" type="uint"/>
      <arg name="time" type="uint"/>
      <arg name="key" type="uint"/>
      <arg name="state" type="uint" enum="wl_keyboard.key_state"/>
    </event>

    <event name="modifiers">
      <description summary="xkbcommon's state"/>
      <arg name="serial" type="uint"/>
      <arg name="mods_depressed" type="uint"/>
      <arg name="mods_latched" type="uint"/>
      <arg name="mods_locked" type="uint"/>
      <arg name="group" type="uint"/>
    </event>

    <request name="release" type="destructor">
      <description summary="give the keys back"/>
    </request>

    <event name="repeat_info">
      <description summary="how keys repeat"/>
      <arg name="rate" type="int" summary="each second"/>
      <arg name="delay" type="int" summary="milliseconds"/>
    </event>
  </interface>

  <interface name="zwp_input_method_manager_v2" version="1">
    <description summary="makes input methods"/>

    <request name="get_input_method">
      <description summary="become a seat's input method"/>
      <arg name="seat" type="object" interface="wl_seat"/>
      <arg name="input_method" type="new_id" interface="zwp_input_method_v2"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="let go of the manager, and keep its input methods"/>
    </request>
  </interface>
</protocol>
