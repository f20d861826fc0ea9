<?xml version="1.0" encoding="UTF-8"?>
<protocol name="tsinput_console_v1">
  <description summary="a compositor's devices, lent to the service that reads them">
    A logind session has one controller. Where that is another compositor, the compositor starts
    the service, becomes its only client, and opens devices for it through this protocol.

    Whoever gets a keyboard's fd can read every password, so a client must bind this only on a
    connection to a process that it has started itself.
  </description>

  <interface name="tsinput_console_v1" version="1">
    <description summary="the service's requests for devices"/>

    <event name="acquire">
      <description summary="the service wants a character device">
        The client answers with activated, suspended, refused or destroy.
      </description>
      <arg name="id" type="new_id" interface="tsinput_lease_v1"/>
      <arg name="major" type="uint"/>
      <arg name="minor" type="uint"/>
    </event>
  </interface>

  <interface name="tsinput_lease_v1" version="1">
    <description summary="the use of one device"/>

    <request name="destroy" type="destructor">
      <description summary="end the lease">
        Before released, this tells the service that the device is gone.
      </description>
    </request>

    <request name="activated">
      <description summary="the device can be used through this fd, in place of any earlier one"/>
      <arg name="fd" type="fd"/>
    </request>

    <request name="suspended">
      <description summary="the device cannot be used until it is activated again"/>
    </request>

    <request name="refused">
      <description summary="the device could not be opened">
        It is valid only as the first request, and the client then destroys the lease.
      </description>
      <arg name="reason" type="string"/>
    </request>

    <event name="released">
      <description summary="the service has closed the device, and the client should destroy the lease"/>
    </event>
  </interface>
</protocol>
