#include "libinput/context.h"

#include <fcntl.h>

#include <cstring>
#include <system_error>

namespace tsinput {
namespace {

constexpr size_t kMaxUnreadLogLines = 10000;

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
    adding_ = &added;
    capturedLog_ = &messages;
    added.handle = libinput_path_add_device(libinput_, path.c_str());
    capturedLog_ = nullptr;
    adding_ = nullptr;
    if (!added.handle) return;
    libinput_device_set_user_data(libinput_device_ref(added.handle), &added);
    for (unsigned code = 0; added.evdev && added.libinputFd >= 0 && code < KEY_CNT; code++) {
      if (!isKeyDown(added.evdev, code)) continue;
      added.inheritedKeys.insert(code);
      inheritedKeyCount_++;
      push(Notice::inheritedKeyDown, id, now(), Press{double(code), true});
    }
    drain();
  });
  if (added.handle) return true;
  devices_.erase(id);
  return false;
}

void Context::removeDevice(int id) {
  run([&] { unplug(device(id)); });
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
  for (libinput_tablet_tool* tool : device.tools) libinput_tablet_tool_unref(tool);
  libinput_device_unref(device.handle);
}

void Context::dispatch() {
  run(
      [this] {
        libinput_dispatch(libinput_);
        drain();
      },
      false);
}

void Context::runExternal(const std::function<void()>& work) {
  // This does not use `run`, because an abort cannot longjmp across JavaScript's frames.
  std::unique_lock lock(mutex_);
  if (kernel_) kernel_->throwIfAborted();
  SimulatedKernel::Scope kernelScope(kernel_.get());
  EvdevTap::Scope tapScope(this);
  work();
  drain();
  queue_.commit();
  queue_.signal();
}

void Context::drain() {
  while (libinput_event* event = libinput_get_event(libinput_)) {
    auto* source =
        static_cast<Device*>(libinput_device_get_user_data(libinput_event_get_device(event)));
    const libinput_event_type kind = libinput_event_get_type(event);
    Record record(kind, source->id, 0);
    if (kind == LIBINPUT_EVENT_DEVICE_ADDED) {
      push(Notice::deviceAdded, source->id, now());
    } else if (kind == LIBINPUT_EVENT_DEVICE_REMOVED) {
      push(Notice::deviceRemoved, source->id, now());
    } else if (encodeEvent(event, source->tools, record)) {
      queue_.push(record);
    }
    libinput_event_destroy(event);
  }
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

template <typename... Payload>
void Context::push(Notice notice, int id, uint64_t time, const Payload&... payload) {
  Record record(notice, id, time);
  ((record.emplace<Payload>() = payload), ...);
  queue_.push(record);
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
