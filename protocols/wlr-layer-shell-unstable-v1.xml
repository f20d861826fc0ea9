<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_layer_shell_unstable_v1">
  <description summary="panels, backgrounds and overlays">
    The wire format of the protocol that wlroots offers under this name.
  </description>

  <interface name="zwlr_layer_shell_v1" version="5">
    <description summary="puts surfaces above or below the windows"/>

    <request name="get_layer_surface">
      <description summary="give a surface this role">
        The surface must have no buffer. The client commits once without one, and waits for
        configure.
      </description>
      <arg name="id" type="new_id" interface="zwlr_layer_surface_v1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
      <arg name="output" type="object" interface="wl_output" allow-null="true" summary="null leaves the choice to the compositor"/>
      <arg name="layer" type="uint" enum="layer"/>
      <arg name="namespace" type="string" summary="what the surface is for"/>
    </request>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="role" value="0" summary="the surface has another role"/>
      <entry name="invalid_layer" value="1" summary="there is no such layer"/>
      <entry name="already_constructed" value="2" summary="the surface has a buffer"/>
    </enum>

    <enum name="layer">
      <description summary="from back to front">
        Windows lie between bottom and top.
      </description>
      <entry name="background" value="0"/>
      <entry name="bottom" value="1"/>
      <entry name="top" value="2"/>
      <entry name="overlay" value="3"/>
    </enum>

    <request name="destroy" type="destructor" since="3">
      <description summary="let go of the shell, and keep its surfaces"/>
    </request>
  </interface>

  <interface name="zwlr_layer_surface_v1" version="5">
    <description summary="a surface in a layer">
      What its requests set takes effect on the next commit. Committing no buffer unmaps it, and
      the handshake starts over.
    </description>

    <request name="set_size">
      <description summary="ask for a size">
        Zero leaves a dimension to the compositor, and needs both of its edges anchored.
      </description>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </request>

    <request name="set_anchor">
      <description summary="choose the output's edges that it keeps to"/>
      <arg name="anchor" type="uint" enum="anchor"/>
    </request>

    <request name="set_exclusive_zone">
      <description summary="keep others away">
        Above zero, it reserves that much from its edge. With zero, it makes way for others'
        zones. With -1, it ignores them.
      </description>
      <arg name="zone" type="int"/>
    </request>

    <request name="set_margin">
      <description summary="keep a distance from the anchored edges"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
      <arg name="left" type="int"/>
    </request>

    <enum name="keyboard_interactivity">
      <description summary="when it gets keys"/>
      <entry name="none" value="0" summary="never"/>
      <entry name="exclusive" value="1" summary="before any window, if it is in the top or overlay layer"/>
      <entry name="on_demand" value="2" since="4" summary="as a window does"/>
    </enum>

    <request name="set_keyboard_interactivity">
      <description summary="choose when it gets keys"/>
      <arg name="keyboard_interactivity" type="uint" enum="keyboard_interactivity"/>
    </request>

    <request name="get_popup">
      <description summary="become the parent of a popup that was made without one"/>
      <arg name="popup" type="object" interface="xdg_popup"/>
    </request>

    <request name="ack_configure">
      <description summary="say which configure the next commit answers"/>
      <arg name="serial" type="uint"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="take it off the screen"/>
    </request>

    <event name="configure">
      <description summary="the size to draw at">
        Zero leaves a dimension to the client.
      </description>
      <arg name="serial" type="uint"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </event>

    <event name="closed">
      <description summary="it will not be shown again">
        Its requests are ignored from now on.
      </description>
    </event>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="invalid_surface_state" value="0" summary="a buffer or an acknowledgement out of turn"/>
      <entry name="invalid_size" value="1" summary="a dimension of zero without its anchors"/>
      <entry name="invalid_anchor" value="2" summary="bits that are no edge"/>
      <entry name="invalid_keyboard_interactivity" value="3" summary="there is no such mode"/>
      <entry name="invalid_exclusive_edge" value="4" summary="not one anchored edge"/>
    </enum>

    <enum name="anchor" bitfield="true">
      <description summary="edges of an output"/>
      <entry name="top" value="1"/>
      <entry name="bottom" value="2"/>
      <entry name="left" value="4"/>
      <entry name="right" value="8"/>
    </enum>

    <request name="set_layer" since="2">
      <description summary="move to another layer"/>
      <arg name="layer" type="uint" enum="zwlr_layer_shell_v1.layer"/>
    </request>

    <request name="set_exclusive_edge" since="5">
      <description summary="choose the edge of the exclusive zone">
        A surface in a corner needs this, since either edge could be meant.
      </description>
      <arg name="edge" type="uint" enum="anchor"/>
    </request>
  </interface>
</protocol>
