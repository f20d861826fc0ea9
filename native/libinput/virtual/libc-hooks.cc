// What libinput, libevdev, mtdev and libwacom ask of the kernel, answered by the current Machine.
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/timerfd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "common/symbol.h"
#include "libinput/virtual/hooks.h"
#include "libinput/virtual/machine.h"

namespace tsinput {
namespace {

UdevDevice* virtualFile(int fd) {
  Machine* machine = Machine::current();
  return machine ? machine->openedAs(fd) : nullptr;
}

template <typename Result>
Result withErrno(Result result) {
  if (result >= 0) return result;
  errno = static_cast<int>(-result);
  return -1;
}

int onIoctl(int fd, unsigned long request, void* argument) {
  UdevDevice* device = virtualFile(fd);
  if (!device) return ioctl(fd, request, argument);
  return withErrno(device->kernel->ioctl(request, argument));
}

ssize_t onRead(int fd, void* buffer, size_t size) {
  if (UdevDevice* device = virtualFile(fd)) return withErrno(device->kernel->read(buffer, size));
  Machine* machine = Machine::current();
  if (!machine || !machine->isTimer(fd)) return read(fd, buffer, size);
  machine->setTimer(fd, 0);
  const uint64_t expirations = 1;
  memcpy(buffer, &expirations, sizeof expirations);
  return sizeof expirations;
}

ssize_t onCheckedRead(int fd, void* buffer, size_t size, size_t capacity) {
  if (size > capacity) abort();
  return onRead(fd, buffer, size);
}

ssize_t onWrite(int fd, const void* buffer, size_t size) {
  UdevDevice* device = virtualFile(fd);
  if (!device) return write(fd, buffer, size);
  const auto* events = static_cast<const input_event*>(buffer);
  for (size_t index = 0; index < size / sizeof(input_event); index++) {
    const input_event& event = events[index];
    device->kernel->report(event.type, event.code, event.value, Machine::current()->now);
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
  Machine* machine = Machine::current();
  const UdevDevice* device =
      machine ? machine->findUdevDevice([path](auto& it) { return it.node == path; }) : nullptr;
  return device ? describeNode(*device, status) : stat(path, status);
}

int onFstat(int fd, struct stat* status) {
  const UdevDevice* device = virtualFile(fd);
  return device ? describeNode(*device, status) : fstat(fd, status);
}

// The host's own model and local quirks must not change a replay.
FILE* onFopen(const char* path, const char* mode) {
  Machine* machine = Machine::current();
  const bool overrides = strstr(path, "/local-overrides.quirks") != nullptr;
  if (!machine || !(overrides || strncmp(path, "/sys/", 5) == 0)) return fopen(path, mode);
  const std::string& text = machine->localQuirks;
  if (overrides && !text.empty()) return fmemopen(const_cast<char*>(text.data()), text.size(), "r");
  errno = ENOENT;
  return nullptr;
}

// libwacom reads a tablet's input properties from sysfs through GLib.
int onGlibFileContents(const char* path, char** contents, size_t* length, void** error) {
  Machine* machine = Machine::current();
  if (!machine || strncmp(path, "/sys/", 5) != 0) {
    static const auto real = findSymbol<decltype(onGlibFileContents)>("g_file_get_contents");
    return real(path, contents, length, error);
  }
  const UdevDevice* device = machine->findUdevDevice([path](const UdevDevice& it) {
    return it.kernel && "/sys/class/input/" + it.sysname + "/device/properties" == path;
  });
  if (!device || asprintf(contents, "%x\n", device->kernel->propertyMask()) < 0) return false;
  if (length) *length = strlen(*contents);
  return true;
}

int onClockGettime(clockid_t clock, timespec* time) {
  Machine* machine = Machine::current();
  if (!machine) return clock_gettime(clock, time);
  time->tv_sec = static_cast<time_t>(machine->now / 1000000);
  time->tv_nsec = static_cast<long>(machine->now % 1000000 * 1000);
  return 0;
}

int onTimerfdSettime(int fd, int flags, const itimerspec* next, itimerspec* previous) {
  Machine* machine = Machine::current();
  if (!machine) return timerfd_settime(fd, flags, next, previous);
  const uint64_t time = next->it_value.tv_sec * uint64_t{1000000} + next->it_value.tv_nsec / 1000;
  machine->setTimer(fd, time == 0 || (flags & TFD_TIMER_ABSTIME) ? time : machine->now + time);
  return 0;
}

int onEpollCtl(int epoll, int operation, int fd, epoll_event* event) {
  Machine* machine = Machine::current();
  if (!machine) return epoll_ctl(epoll, operation, fd, event);
  machine->unwatch(fd);
  if (operation != EPOLL_CTL_DEL) machine->watch(fd, event->data);
  return 0;
}

int onEpollWait(int epoll, epoll_event* ready, int capacity, int timeout) {
  Machine* machine = Machine::current();
  return machine ? machine->poll(ready, capacity) : epoll_wait(epoll, ready, capacity, timeout);
}

[[noreturn]] void onAbort() {
  if (Machine* machine = Machine::current()) machine->abandonWork("abort", "impossible state");
  abort();
}

[[noreturn]] void onAssertFail(const char* assertion, const char* file, unsigned line,
                               const char* function) {
  if (Machine* machine = Machine::current()) machine->abandonWork(function, assertion);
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
