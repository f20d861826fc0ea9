// Replaces libudev's monitor with one that merges the simulated devices' uevents with the real ones
// of every other subsystem. It also works where the real one cannot be made, as in some containers.
#include <sys/epoll.h>
#include <sys/eventfd.h>

#include "preload/dispatch.h"
#include "preload/udev.h"

namespace tsinput {
namespace {

using namespace simulated;
using Text = const char*;

struct Monitor {
  udev* context = nullptr;
  // This is null if libudev could not make it. libudev's functions accept that.
  udev_monitor* real = nullptr;
  int references = 1;
  // The program polls this, which watches the real monitor and the queue.
  UniqueFd epoll{epoll_create1(EPOLL_CLOEXEC)};
  UeventQueue queue{UniqueFd(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)), {}};
  bool enabled = false, filtersSubsystems = false, acceptsInput = false, needsTag = false;
  Session* subscribedTo = nullptr;
};

Monitor* monitorOf(udev_monitor* handle) {
  return isHandle(handle) ? fromHandle<Monitor>(handle) : nullptr;
}

udev_monitor* realOf(udev_monitor* handle) {
  return isHandle(handle) ? monitorOf(handle)->real : handle;
}

void watch(const Monitor& monitor, int fd) {
  epoll_event event{EPOLLIN, {}};
  epoll_ctl(monitor.epoll.get(), EPOLL_CTL_ADD, fd, &event);
}

void updateSubscription(Monitor& monitor) {
  const bool wanted =
      monitor.enabled && !monitor.needsTag && (monitor.acceptsInput || !monitor.filtersSubsystems);
  if (wanted && !monitor.subscribedTo) {
    Session::get()->subscribe(monitor.queue);
    monitor.subscribedTo = Session::existing();
  } else if (!wanted && monitor.subscribedTo) {
    Session::Locked(*std::exchange(monitor.subscribedTo, nullptr))->unsubscribe(monitor.queue);
    monitor.queue.uevents.clear();
    eventfd_t count;
    eventfd_read(monitor.queue.readable.get(), &count);
  }
}

// Applies `change` to a monitor of ours, for which the real one's `result` does not matter.
template <typename Change>
int configure(udev_monitor* handle, int result, Change change) {
  Monitor* monitor = monitorOf(handle);
  if (!monitor) return result;
  change(*monitor);
  updateSubscription(*monitor);
  return 0;
}

}  // namespace

INTERPOSE(int, udev_monitor_get_fd, (udev_monitor * handle)) {
  const Monitor* monitor = monitorOf(handle);
  return monitor ? monitor->epoll.get() : NEXT(udev_monitor_get_fd)(handle);
}

INTERPOSE(udev*, udev_monitor_get_udev, (udev_monitor * handle)) {
  const Monitor* monitor = monitorOf(handle);
  return monitor ? monitor->context : NEXT(udev_monitor_get_udev)(handle);
}

INTERPOSE(udev_monitor*, udev_monitor_new_from_netlink, (udev * context, Text source)) {
  auto monitor = std::make_unique<Monitor>();
  if (monitor->epoll.get() < 0 || monitor->queue.readable.get() < 0) return nullptr;
  monitor->context = context;
  monitor->real = NEXT(udev_monitor_new_from_netlink)(context, source);
  watch(*monitor, monitor->queue.readable.get());
  if (monitor->real) watch(*monitor, NEXT(udev_monitor_get_fd)(monitor->real));
  return toHandle<udev_monitor>(monitor.release());
}

INTERPOSE(udev_monitor*, udev_monitor_ref, (udev_monitor * handle)) {
  if (Monitor* monitor = monitorOf(handle)) monitor->references++;
  NEXT(udev_monitor_ref)(realOf(handle));
  return handle;
}

INTERPOSE(udev_monitor*, udev_monitor_unref, (udev_monitor * handle)) {
  NEXT(udev_monitor_unref)(realOf(handle));
  if (Monitor* monitor = monitorOf(handle); monitor && --monitor->references == 0) {
    monitor->enabled = false;
    updateSubscription(*monitor);
    delete monitor;
  }
  return nullptr;
}

INTERPOSE(int, udev_monitor_enable_receiving, (udev_monitor * handle)) {
  return configure(handle, NEXT(udev_monitor_enable_receiving)(realOf(handle)),
                   [](Monitor& it) { it.enabled = true; });
}

INTERPOSE(int, udev_monitor_filter_update, (udev_monitor * handle)) {
  return configure(handle, NEXT(udev_monitor_filter_update)(realOf(handle)),
                   [](Monitor& it) { it.enabled = true; });
}

INTERPOSE(int, udev_monitor_filter_add_match_subsystem_devtype,
          (udev_monitor * handle, Text subsystem, Text devtype)) {
  const auto next = NEXT(udev_monitor_filter_add_match_subsystem_devtype);
  return configure(handle, next(realOf(handle), subsystem, devtype), [=](Monitor& it) {
    it.filtersSubsystems = true;
    it.acceptsInput |= subsystem && strcmp(subsystem, "input") == 0 && !devtype;
  });
}

INTERPOSE(int, udev_monitor_filter_add_match_tag, (udev_monitor * handle, Text tag)) {
  return configure(handle, NEXT(udev_monitor_filter_add_match_tag)(realOf(handle), tag),
                   [](Monitor& it) { it.needsTag = true; });
}

INTERPOSE(int, udev_monitor_filter_remove, (udev_monitor * handle)) {
  return configure(handle, NEXT(udev_monitor_filter_remove)(realOf(handle)), [](Monitor& it) {
    it.filtersSubsystems = it.acceptsInput = it.needsTag = false;
  });
}

INTERPOSE(int, udev_monitor_set_receive_buffer_size, (udev_monitor * handle, int size)) {
  return configure(handle, NEXT(udev_monitor_set_receive_buffer_size)(realOf(handle), size),
                   [](Monitor&) {});
}

INTERPOSE(udev_device*, udev_monitor_receive_device, (udev_monitor * handle)) {
  if (Monitor* monitor = monitorOf(handle); monitor && monitor->subscribedTo) {
    const Session::Locked session(*monitor->subscribedTo);
    if (const UdevDevice* device = session->receiveUevent(monitor->queue, visibleUntil()))
      return wrap(device);
  }
  while (udev_device* device = NEXT(udev_monitor_receive_device)(realOf(handle))) {
    if (!isInputSyspath(udev_device_get_syspath(device))) return device;
    udev_device_unref(device);
  }
  errno = EAGAIN;
  return nullptr;
}

}  // namespace tsinput
