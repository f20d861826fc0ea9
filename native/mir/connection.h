#pragma once

#include <list>

#include "device.h"
#include "lease.h"

namespace tsinput {

// One connection to a `tsinput_v1` service. Destroying it releases all that is held, removes its
// devices from Mir, and gives the leased ones back to the console.
class Connection {
 public:
  // The service is lent devices only if there is a `console`.
  Connection(UniqueFd socket, mir::input::InputDeviceRegistry& registry,
             mir::ConsoleServices* console, std::shared_ptr<Poller> poller);
  ~Connection();

  // Handles what has arrived and sends what is due, without blocking. While `paused`, input waits
  // in the socket. Returns false once the connection is lost.
  bool dispatch(bool paused);
  // Whether the service has answered.
  bool ready() const { return ready_; }
  // Whether the service has said that its input ran out.
  bool ended() const { return ended_; }

 private:
  bool receive();
  void onGlobal(uint32_t name, const char* interface, uint32_t version);
  void onHello(uint32_t hi, uint32_t lo, const char* platform, uint32_t access);
  void onDevice(tsinput_device_v1* object);
  void onLock(uint32_t locked);
  void onReady() { ready_ = true; }
  void onEnded() { ended_ = true; }
  void onAcquire(tsinput_lease_v1* object, uint32_t major, uint32_t minor);

  mir::input::InputDeviceRegistry& deviceRegistry_;
  mir::ConsoleServices* const console_;
  const std::shared_ptr<Poller> poller_;
  Owned<wl_display, wl_display_disconnect> display_;
  Owned<wl_registry, wl_registry_destroy> globals_;
  Owned<tsinput_v1, tsinput_v1_destroy> service_;
  Owned<tsinput_console_v1, tsinput_console_v1_destroy> consoleObject_;
  std::list<Lease> leases_;
  std::list<std::shared_ptr<Device>> devices_;
  bool sharesClock_ = false;
  bool ready_ = false;
  bool ended_ = false;
};

}  // namespace tsinput
