#include "libinput/context.h"

#include <fcntl.h>

#include <cstring>
#include <system_error>

namespace tsinput {
namespace {

constexpr size_t kMaxUnreadLogLines = 10000;

bool isButton(unsigned code) { return code >= BTN_MISC && code < BTN_DIGI; }

}  // namespace

template <typename Work>
void Context::run(Work work, bool signal) {
  std::unique_lock lock(mutex_);
  SimulatedKernel::Scope kernelScope(kernel_.get());
  EvdevTap::Scope tapScope(this);
  if (kernel_) {
    kernel_->catchAborts(work);
  } else {
    work();
  }
  queue_.commit();
  if (signal) queue_.signal();
}

Context::Context(std::unique_ptr<SimulatedKernel> kernel, bool verbose, bool tracing)
    : kernel_(std::move(kernel)), queue_(!kernel_), tracing_(tracing) {
  static const libinput_interface interface { openRestricted, closeRestricted };
  run([this] { libinput_ = libinput_path_create_context(&interface, this); });
  if (!libinput_) throw std::system_error(errno, std::generic_category(), "libinput");
  libinput_log_set_handler(libinput_, onLog);
  // libinput logs its reason for refusing a device at the info level.
  libinput_log_set_priority(libinput_,
                            verbose ? LIBINPUT_LOG_PRIORITY_DEBUG : LIBINPUT_LOG_PRIORITY_INFO);
}

Context::~Context() {
  try {
    run([this] {
      for (auto& entry : devices_) unplug(entry.second);
      for (auto& entry : devices_) release(entry.second);
      libinput_unref(libinput_);
    });
  } catch (const Aborted&) {
    // libinput stopped halfway through something, so its memory cannot be freed safely.
  }
}

bool Context::addDevice(int id, const std::string& path, UniqueFd fd,
                        std::vector<LogLine>& messages) {
  std::unique_lock lock(mutex_);
  Device& added = devices_[id];
  added.id = id;
  added.path = path;
  added.fd = std::move(fd);
  run([&] {
    capturedLog_ = &messages;
    added.handle = openInLibinput(added);
    capturedLog_ = nullptr;
    if (!added.handle) return;
    for (unsigned code = 0; added.evdev && added.libinputFd >= 0 && code < KEY_CNT; code++) {
      if (!isKeyDown(added.evdev, code)) continue;
      added.inheritedKeys.insert(code);
      inheritedKeyCount_++;
      push(Notice::inheritedKeyDown, id, now(), Press{double(code), true});
    }
    drain();
    repair();
  });
  if (added.handle) return true;
  devices_.erase(id);
  return false;
}

// Returns a new reference to a handle for the device, or null if libinput refuses it.
libinput_device* Context::openInLibinput(Device& device) {
  const libevdev* previous = device.evdev;
  adding_ = &device;
  libinput_device* handle = libinput_path_add_device(libinput_, device.path.c_str());
  adding_ = nullptr;
  device.held = true;
  device.buttonEventsAtOpen = buttonEvents_;
  if (handle) libinput_device_set_user_data(libinput_device_ref(handle), &device);
  if (!handle) device.evdev = previous;
  return handle;
}

void Context::holdDevice(int id) {
  std::unique_lock lock(mutex_);
  device(id).held = true;
}

void Context::releaseDevice(int id) {
  run([&] {
    Device& released = device(id);
    released.held = false;
    // Only the real kernel has this, so no abort jumps over its destructor.
    const std::shared_ptr<HeldInput> kept = released.heldInput;
    if (!kept) return;
    feeding_ = kept.get();
    kept->feed([&] {
      dispatchLibinput();
      return released.heldInput == kept;
    });
    feeding_ = nullptr;
    released.heldInput.reset();
    repair();
  });
}

void Context::reopenDevice(int id) {
  run([&] {
    device(id).stale = true;
    repair();
  });
}

bool Context::ownsTool(const Device& device, libinput_tablet_tool* tool) const {
  const auto owner = toolOwners_.find(tool);
  return !device.gone && owner != toolOwners_.end() && owner->second == device.id;
}

void Context::removeDevice(int id) {
  run([&] {
    unplug(device(id));
    repair();
  });
}

void Context::freeDevice(int id) {
  run([&] {
    // Newer libinput announces the removal of a revoked device by itself, but still lists it.
    unplug(device(id));
    release(device(id));
    devices_.erase(id);
  });
}

void Context::unplug(Device& device) {
  if (std::exchange(device.removed, true)) return;
  // libinput would end a gesture in progress as if the fingers had lifted.
  push(Notice::interrupted, device.id, now());
  libinput_path_remove_device(device.handle);
  device.fd = UniqueFd();
  drain();
}

void Context::release(Device& device) {
  // Tools go first, because one without a serial number is linked into its device's memory.
  for (libinput_tablet_tool*& tool : device.tools) {
    if (!tool) continue;
    if (auto owner = toolOwners_.find(tool);
        owner != toolOwners_.end() && owner->second == device.id)
      toolOwners_.erase(owner);
    libinput_tablet_tool_unref(std::exchange(tool, nullptr));
  }
  libinput_device_unref(device.handle);
}

void Context::dispatch() {
  run(
      [this] {
        dispatchLibinput();
        repair();
      },
      false);
}

void Context::dispatchLibinput() {
  for (auto& [id, device] : devices_) {
    // A simulated device sends nothing while JavaScript runs.
    if (!device.held || device.libinputFd < 0 || kernel_) continue;
    if (!device.heldInput) {
      device.heldInput =
          std::make_shared<HeldInput>(libinput_get_fd(libinput_), device.libinputFd, device.evdev);
    }
    device.heldInput->divert();
  }
  libinput_dispatch(libinput_);
  for (auto& [id, device] : devices_) {
    if (device.held && device.heldInput) device.heldInput->restore();
  }
  drain();
}

void Context::runExternal(const std::function<void()>& work) {
  // This does not use `run`, because an abort cannot longjmp across JavaScript's frames.
  std::unique_lock lock(mutex_);
  if (kernel_) kernel_->throwIfAborted();
  SimulatedKernel::Scope kernelScope(kernel_.get());
  EvdevTap::Scope tapScope(this);
  work();
  run([this] {
    drain();
    repair();
  });
}

void Context::drain() {
  while (libinput_event* event = libinput_get_event(libinput_)) {
    auto* source =
        static_cast<Device*>(libinput_device_get_user_data(libinput_event_get_device(event)));
    const libinput_event_type kind = libinput_event_get_type(event);
    Record record(kind, source->id, 0);
    if (kind == LIBINPUT_EVENT_DEVICE_ADDED) {
      if (source != reopening_) push(Notice::deviceAdded, source->id, now());
    } else if (kind == LIBINPUT_EVENT_DEVICE_REMOVED) {
      source->gone = source != reopening_;
      if (source->gone) push(Notice::deviceRemoved, source->id, now());
    } else if (noteEvent(*source, event) && encodeEvent(event, source->tools, record)) {
      queue_.push(record);
    }
    libinput_event_destroy(event);
  }
}

bool Context::noteEvent(Device& source, libinput_event* event) {
  const libinput_event_type kind = libinput_event_get_type(event);
  if (kind == LIBINPUT_EVENT_TABLET_TOOL_PROXIMITY) {
    toolOwners_[libinput_event_tablet_tool_get_tool(libinput_event_get_tablet_tool_event(event))] =
        source.id;
  }
  if (kind != LIBINPUT_EVENT_SWITCH_TOGGLE) return true;
  libinput_event_switch* toggle = libinput_event_get_switch_event(event);
  const unsigned bit = switchBit(libinput_event_switch_get_switch(toggle));
  const bool on = libinput_event_switch_get_switch_state(toggle) == LIBINPUT_SWITCH_STATE_ON;
  if (on == ((source.switchesOn & bit) != 0)) return false;
  source.switchesOn ^= bit;
  return true;
}

uint64_t Context::now() const {
  if (kernel_) return kernel_->now;
  timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * uint64_t{1000000} + time.tv_nsec / 1000;
}

std::vector<LogLine> Context::readLog() {
  std::unique_lock lock(mutex_);
  return std::exchange(log_, {});
}

void Context::onEvdevOpened(const libevdev* evdev) {
  if (adding_) adding_->evdev = evdev;
}

// Returns the open device that has this libevdev. It first queues the events of earlier frames,
// which must precede any record that the tap adds.
Context::Device* Context::deviceOf(const libevdev* evdev) {
  if (adding_) return nullptr;
  drain();
  for (auto& [id, device] : devices_) {
    if (device.evdev == evdev && device.libinputFd >= 0) return &device;
  }
  return nullptr;
}

void Context::onEvdevEvent(const libevdev* evdev, const input_event& event) {
  const bool keyUp = event.type == EV_KEY && event.value == 0;
  const bool lost = event.type == EV_SYN && event.code == SYN_DROPPED;
  // The kernel ends the releases that it synthesizes on unplug or suspend with a SYN_REPORT of 1.
  const bool synthetic =
      std::exchange(afterKeyUp_, keyUp) && event.type == EV_SYN && event.value == 1;
  if (event.type == EV_KEY && isButton(event.code)) buttonEvents_++;
  if (lost && feeding_ && feeding_->serves(evdev)) feeding_->restore();
  if (!tracing_ && inheritedKeyCount_ == 0 && !lost && !synthetic) return;

  Device* device = deviceOf(evdev);
  if (!device) return;
  const uint64_t time = event.input_event_sec * uint64_t{1000000} + event.input_event_usec;
  const KernelEvent traced{double(event.type), double(event.code), double(event.value)};
  if (tracing_) push(Notice::kernelEvent, device->id, time, traced);
  if (lost || synthetic) push(lost ? Notice::eventsLost : Notice::interrupted, device->id, time);
  if (keyUp && device->inheritedKeys.erase(event.code)) {
    inheritedKeyCount_--;
    push(Notice::inheritedKeyUp, device->id, time, Press{traced.code, false});
  }
}

void Context::onEvdevGone(const libevdev* evdev) {
  if (Device* device = deviceOf(evdev)) push(Notice::interrupted, device->id, now());
}

int Context::openRestricted(const char* path, int flags, void* self) {
  return static_cast<Context*>(self)->openDevice(path, flags);
}

int Context::openDevice(const char* path, int flags) {
  const auto orErrno = [](int fd) { return fd < 0 ? -errno : fd; };
  for (auto& [id, device] : devices_) {
    if (device.removed || device.path != path) continue;
    if (kernel_) return device.libinputFd = kernel_->open(path);
    fcntl(device.fd.get(), F_SETFL, O_NONBLOCK);
    return device.libinputFd = orErrno(fcntl(device.fd.get(), F_DUPFD_CLOEXEC, 0));
  }
  // A tablet pad's mode is read from its LEDs in sysfs, which needs no privilege.
  if (!kernel_ && strncmp(path, "/sys/", 5) == 0) return orErrno(open(path, flags | O_CLOEXEC));
  return -ENOENT;
}

void Context::closeRestricted(int fd, void* self) {
  auto* context = static_cast<Context*>(self);
  for (auto& [id, device] : context->devices_) {
    if (device.libinputFd != fd) continue;
    device.libinputFd = -1;
    device.heldInput.reset();
    context->markStaleAfterClose(device);
    for (unsigned code : device.inheritedKeys) {
      context->push(Notice::inheritedKeyUp, id, context->now(), Press{double(code), false});
    }
    context->inheritedKeyCount_ -= std::exchange(device.inheritedKeys, {}).size();
  }
  if (context->kernel_) return context->kernel_->close(fd);
  close(fd);
}

void Context::onLog(libinput* handle, libinput_log_priority priority, const char* format,
                    va_list arguments) {
  auto* context = static_cast<Context*>(libinput_get_user_data(handle));
  char text[1024];
  vsnprintf(text, sizeof text, format, arguments);
  if (context->capturedLog_) return context->capturedLog_->push_back({priority, text});

  if (context->log_.empty()) context->push(Notice::log, 0, 0);
  if (context->log_.size() < kMaxUnreadLogLines) context->log_.push_back({priority, text});
}

}  // namespace tsinput
