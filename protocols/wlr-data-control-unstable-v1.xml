<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_data_control_unstable_v1">
  <description summary="the selections, for a client without the keyboard focus">
    The wire format of the protocol that wlroots offers under this name.
  </description>

  <interface name="zwlr_data_control_manager_v1" version="2">
    <description summary="makes sources and devices"/>

    <request name="create_data_source">
      <description summary="make a source"/>
      <arg name="id" type="new_id" interface="zwlr_data_control_source_v1"/>
    </request>

    <request name="get_data_device">
      <description summary="follow the selections of a seat"/>
      <arg name="id" type="new_id" interface="zwlr_data_control_device_v1"/>
      <arg name="seat" type="object" interface="wl_seat"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="let go of the manager, and keep what it has made"/>
    </request>
  </interface>

  <interface name="zwlr_data_control_device_v1" version="2">
    <description summary="reads and sets the selections of a seat"/>

    <request name="set_selection">
      <description summary="set the clipboard, or with null clear it"/>
      <arg name="source" type="object" interface="zwlr_data_control_source_v1" allow-null="true"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="stop following"/>
    </request>

    <event name="data_offer">
      <description summary="a new offer, followed by its types and by the selection that it belongs to"/>
      <arg name="id" type="new_id" interface="zwlr_data_control_offer_v1"/>
    </event>

    <event name="selection">
      <description summary="the clipboard, sent at first and after each change"/>
      <arg name="id" type="object" interface="zwlr_data_control_offer_v1" allow-null="true"/>
    </event>

    <event name="finished">
      <description summary="the device no longer works"/>
    </event>

    <event name="primary_selection" since="2">
      <description summary="the primary selection, sent at first and after each change"/>
      <arg name="id" type="object" interface="zwlr_data_control_offer_v1" allow-null="true"/>
    </event>

    <request name="set_primary_selection" since="2">
      <description summary="set the primary selection, or with null clear it"/>
      <arg name="source" type="object" interface="zwlr_data_control_source_v1" allow-null="true"/>
    </request>

    <enum name="error" since="2">
      <description summary="fatal faults"/>
      <entry name="used_source" value="1" summary="a source serves as a selection only once"/>
    </enum>
  </interface>

  <interface name="zwlr_data_control_source_v1" version="1">
    <description summary="data that this client can provide"/>

    <enum name="error">
      <description summary="fatal faults"/>
      <entry name="invalid_offer" value="1" summary="a type was added after the source was used"/>
    </enum>

    <request name="offer">
      <description summary="add a MIME type"/>
      <arg name="mime_type" type="string"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="withdraw the data"/>
    </request>

    <event name="send">
      <description summary="write the data in this type to the file, and close it"/>
      <arg name="mime_type" type="string"/>
      <arg name="fd" type="fd"/>
    </event>

    <event name="cancelled">
      <description summary="the source is not a selection any more"/>
    </event>
  </interface>

  <interface name="zwlr_data_control_offer_v1" version="1">
    <description summary="data that another client can provide"/>

    <request name="receive">
      <description summary="have the data written to the file in this type"/>
      <arg name="mime_type" type="string"/>
      <arg name="fd" type="fd"/>
    </request>

    <request name="destroy" type="destructor">
      <description summary="let go of the offer"/>
    </request>

    <event name="offer">
      <description summary="one of its MIME types"/>
      <arg name="mime_type" type="string"/>
    </event>
  </interface>
</protocol>
