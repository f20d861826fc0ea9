#include "connection.h"

#include <poll.h>

#include <string_view>

namespace tsinput {

Connection::Connection(UniqueFd socket, mir::input::InputDeviceRegistry& registry,
                       mir::ConsoleServices* console, std::shared_ptr<Poller> poller)
    : deviceRegistry_(registry),
      console_(console),
      poller_(std::move(poller)),
      display_(wl_display_connect_to_fd(socket.release())) {
  if (!display_) checked("wl_display_connect_to_fd", -1);
  static const wl_registry_listener listener{callback<Connection, &Connection::onGlobal>,
                                             [](void*, wl_registry*, uint32_t) {}};
  globals_.reset(wl_display_get_registry(display_.get()));
  wl_registry_add_listener(globals_.get(), &listener, this);
}

Connection::~Connection() {
  poller_->unwatch(wl_display_get_fd(display_.get()));
  for (const auto& device : devices_) device->remove();
}

bool Connection::dispatch(bool paused) {
  const int fd = wl_display_get_fd(display_.get());
  // A hang-up cannot be masked, and so ends a pause.
  pollfd hangUp{fd, 0, 0};
  if ((!paused || poll(&hangUp, 1, 0) > 0) && !receive()) return false;

  for (const auto& device : devices_) device->update();
  for (auto& lease : leases_) {
    lease.update();
    if (lease.pending())
      poller_->wakeAt(std::chrono::steady_clock::now() + std::chrono::milliseconds(10));
  }
  std::erase_if(devices_, [](const auto& device) { return device->removed(); });
  std::erase_if(leases_, [](const auto& lease) { return lease.ended(); });

  // After EPIPE there may still be events to read, and reading then finds the end.
  const bool full = wl_display_flush(display_.get()) < 0 && errno == EAGAIN;
  poller_->watch(fd, (paused ? 0u : EPOLLIN) | (full ? EPOLLOUT : 0u));
  return wl_display_get_error(display_.get()) == 0;
}

bool Connection::receive() {
  wl_display* display = display_.get();
  if (wl_display_prepare_read(display) == 0 && wl_display_read_events(display) < 0) return false;
  return wl_display_dispatch_pending(display) >= 0;
}

void Connection::onGlobal(uint32_t name, const char* interface, uint32_t) {
  const auto bind = [&](const wl_interface& wanted) {
    const bool matches = std::string_view(interface) == wanted.name;
    return matches ? wl_registry_bind(globals_.get(), name, &wanted, 1) : nullptr;
  };
  if (void* object = service_ ? nullptr : bind(tsinput_v1_interface)) {
    static const tsinput_v1_listener listener{
        callback<Connection, &Connection::onHello>, callback<Connection, &Connection::onDevice>,
        callback<Connection, &Connection::onLock>, callback<Connection, &Connection::onReady>,
        callback<Connection, &Connection::onEnded>};
    service_.reset(static_cast<tsinput_v1*>(object));
    tsinput_v1_add_listener(service_.get(), &listener, this);
  }
  if (void* object = consoleObject_ || !console_ ? nullptr : bind(tsinput_console_v1_interface)) {
    static const tsinput_console_v1_listener listener{callback<Connection, &Connection::onAcquire>};
    consoleObject_.reset(static_cast<tsinput_console_v1*>(object));
    tsinput_console_v1_add_listener(consoleObject_.get(), &listener, this);
  }
}

void Connection::onHello(uint32_t, uint32_t, const char* platform, uint32_t access) {
  sharesClock_ = std::string_view(platform) == "evdev";
  logInfo("Connected to the service, whose platform is " + printable(platform) + ".");
  if (!(access & TSINPUT_V1_ACCESS_KEYS))
    logWarning("The service masks keys, so nothing can be typed. Give it --allow keys,settings.");
}

void Connection::onDevice(tsinput_device_v1* object) {
  devices_.push_back(std::make_shared<Device>(object, deviceRegistry_, poller_, sharesClock_));
}

void Connection::onLock(uint32_t locked) {
  if (locked) logWarning("The service sends no input while the session is locked or away.");
}

void Connection::onAcquire(tsinput_lease_v1* object, uint32_t major, uint32_t minor) {
  leases_.emplace_back(object, *console_, major, minor, poller_);
}

}  // namespace tsinput
