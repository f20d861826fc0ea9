// Replaces the libc functions through which libinput, libevdev, mtdev and libwacom reach the
// kernel. Each uses the thread's current SimulatedKernel, or calls the real function if there is
// none.
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/timerfd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "common/symbol.h"
#include "libinput/simulated/hooks.h"
#include "libinput/simulated/kernel.h"

namespace tsinput {
namespace {

UdevDevice* simulatedFile(int fd) {
  SimulatedKernel* kernel = SimulatedKernel::current();
  return kernel ? kernel->deviceOfFd(fd) : nullptr;
}

template <typename Result>
Result withErrno(Result result) {
  if (result >= 0) return result;
  errno = static_cast<int>(-result);
  return -1;
}

int onIoctl(int fd, unsigned long request, void* argument) {
  UdevDevice* device = simulatedFile(fd);
  if (!device) return ioctl(fd, request, argument);
  return withErrno(device->evdev->ioctl(request, argument));
}

ssize_t onRead(int fd, void* buffer, size_t size) {
  if (UdevDevice* device = simulatedFile(fd)) return withErrno(device->evdev->read(buffer, size));
  SimulatedKernel* kernel = SimulatedKernel::current();
  if (!kernel || !kernel->isTimer(fd)) return read(fd, buffer, size);
  kernel->setTimer(fd, 0);
  const uint64_t expirations = 1;
  memcpy(buffer, &expirations, sizeof expirations);
  return sizeof expirations;
}

ssize_t onCheckedRead(int fd, void* buffer, size_t size, size_t capacity) {
  if (size > capacity) abort();
  return onRead(fd, buffer, size);
}

ssize_t onWrite(int fd, const void* buffer, size_t size) {
  UdevDevice* device = simulatedFile(fd);
  if (!device) return write(fd, buffer, size);
  const auto* events = static_cast<const input_event*>(buffer);
  for (size_t index = 0; index < size / sizeof(input_event); index++) {
    const input_event& event = events[index];
    device->evdev->report(event.type, event.code, event.value, SimulatedKernel::current()->now);
  }
  return static_cast<ssize_t>(size);
}

int describeNode(const UdevDevice& device, struct stat* status) {
  *status = {};
  status->st_mode = S_IFCHR | 0660;
  status->st_rdev = device.number;
  return 0;
}

int onStat(const char* path, struct stat* status) {
  SimulatedKernel* kernel = SimulatedKernel::current();
  const UdevDevice* device =
      kernel ? kernel->findUdevDevice([path](auto& it) { return it.node == path; }) : nullptr;
  return device ? describeNode(*device, status) : stat(path, status);
}

int onFstat(int fd, struct stat* status) {
  const UdevDevice* device = simulatedFile(fd);
  return device ? describeNode(*device, status) : fstat(fd, status);
}

// This computer's DMI and local quirks must not change a replay.
FILE* onFopen(const char* path, const char* mode) {
  SimulatedKernel* kernel = SimulatedKernel::current();
  const bool overrides = strstr(path, "/local-overrides.quirks") != nullptr;
  if (!kernel || !(overrides || strncmp(path, "/sys/", 5) == 0)) return fopen(path, mode);
  const std::string& text = kernel->localQuirks;
  if (overrides && !text.empty()) return fmemopen(const_cast<char*>(text.data()), text.size(), "r");
  errno = ENOENT;
  return nullptr;
}

// libwacom reads a tablet's input properties from sysfs through GLib.
int onGlibFileContents(const char* path, char** contents, size_t* length, void** error) {
  SimulatedKernel* kernel = SimulatedKernel::current();
  if (!kernel || strncmp(path, "/sys/", 5) != 0) {
    static const auto real = findSymbol<decltype(onGlibFileContents)>("g_file_get_contents");
    return real(path, contents, length, error);
  }
  const UdevDevice* device = kernel->findUdevDevice([path](const UdevDevice& it) {
    return it.evdev && "/sys/class/input/" + it.sysname + "/device/properties" == path;
  });
  if (!device || asprintf(contents, "%x\n", device->evdev->propertyMask()) < 0) return false;
  if (length) *length = strlen(*contents);
  return true;
}

int onClockGettime(clockid_t clock, timespec* time) {
  SimulatedKernel* kernel = SimulatedKernel::current();
  if (!kernel) return clock_gettime(clock, time);
  time->tv_sec = static_cast<time_t>(kernel->now / 1000000);
  time->tv_nsec = static_cast<long>(kernel->now % 1000000 * 1000);
  return 0;
}

int onTimerfdSettime(int fd, int flags, const itimerspec* next, itimerspec* previous) {
  SimulatedKernel* kernel = SimulatedKernel::current();
  if (!kernel) return timerfd_settime(fd, flags, next, previous);
  const uint64_t time = next->it_value.tv_sec * uint64_t{1000000} + next->it_value.tv_nsec / 1000;
  kernel->setTimer(fd, time == 0 || (flags & TFD_TIMER_ABSTIME) ? time : kernel->now + time);
  return 0;
}

int onEpollCtl(int epoll, int operation, int fd, epoll_event* event) {
  SimulatedKernel* kernel = SimulatedKernel::current();
  if (!kernel) return epoll_ctl(epoll, operation, fd, event);
  kernel->unwatch(fd);
  if (operation != EPOLL_CTL_DEL) kernel->watch(fd, event->data);
  return 0;
}

int onEpollWait(int epoll, epoll_event* ready, int capacity, int timeout) {
  SimulatedKernel* kernel = SimulatedKernel::current();
  return kernel ? kernel->poll(ready, capacity) : epoll_wait(epoll, ready, capacity, timeout);
}

[[noreturn]] void onAbort() {
  if (SimulatedKernel* kernel = SimulatedKernel::current())
    kernel->unwindAbort("abort", "impossible state");
  abort();
}

[[noreturn]] void onAssertFail(const char* assertion, const char* file, unsigned line,
                               const char* function) {
  if (SimulatedKernel* kernel = SimulatedKernel::current())
    kernel->unwindAbort(function, assertion);
  fprintf(stderr, "%s:%u: %s: assertion failed: %s\n", file, line, function, assertion);
  abort();
}

}  // namespace

Hooks libcHooks() {
  return {
      {"ioctl", hook(onIoctl)},
      {"read", hook(onRead)},
      {"__read_chk", hook(onCheckedRead)},
      {"write", hook(onWrite)},
      {"stat", hook(onStat)},
      {"stat64", hook(onStat)},
      {"fstat", hook(onFstat)},
      {"fstat64", hook(onFstat)},
      {"fopen", hook(onFopen)},
      {"fopen64", hook(onFopen)},
      {"g_file_get_contents", hook(onGlibFileContents)},
      {"clock_gettime", hook(onClockGettime)},
      {"timerfd_settime", hook(onTimerfdSettime)},
      {"epoll_ctl", hook(onEpollCtl)},
      {"epoll_wait", hook(onEpollWait)},
      {"abort", hook(onAbort)},
      {"__assert_fail", hook(onAssertFail)},
  };
}

}  // namespace tsinput
