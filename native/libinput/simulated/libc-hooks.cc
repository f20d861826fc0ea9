// Replaces the libc functions through which libinput, libevdev, mtdev and libwacom reach the
// kernel. Each runs only on a thread that has a current SimulatedKernel.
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
#include "libinput/simulated/system-calls.h"

namespace tsinput {
namespace {

SimulatedKernel& kernel() { return *SimulatedKernel::current(); }

int onIoctl(int fd, unsigned long request, void* argument) {
  const auto* file = kernel().fileOf(fd);
  if (!file) return ioctl(fd, request, argument);
  return withErrno(file->device.evdev->ioctl(request, argument));
}

ssize_t onRead(int fd, void* buffer, size_t size) {
  if (auto* file = kernel().fileOf(fd)) return withErrno(file->client.read(buffer, size));
  if (!kernel().isTimer(fd)) return read(fd, buffer, size);
  kernel().setTimer(fd, 0);
  const uint64_t expirations = 1;
  memcpy(buffer, &expirations, sizeof expirations);
  return sizeof expirations;
}

ssize_t onCheckedRead(int fd, void* buffer, size_t size, size_t capacity) {
  if (size > capacity) abort();
  return onRead(fd, buffer, size);
}

ssize_t onWrite(int fd, const void* buffer, size_t size) {
  const auto* file = kernel().fileOf(fd);
  if (!file) return write(fd, buffer, size);
  return withErrno(file->device.evdev->write(buffer, size, kernel().now));
}

int onStat(const char* path, struct stat* status) {
  const UdevDevice* device = kernel().findByNode(path);
  return device ? describeNode(*device, status) : stat(path, status);
}

int onFstat(int fd, struct stat* status) {
  const auto* file = kernel().fileOf(fd);
  return file ? describeNode(file->device, status) : fstat(fd, status);
}

// Before glibc 2.33, stat and fstat were inline calls of these, with the struct's version first.
int onVersionedStat(int, const char* path, struct stat* status) { return onStat(path, status); }
int onVersionedFstat(int, int fd, struct stat* status) { return onFstat(fd, status); }

// libwacom reads a tablet's input properties from sysfs through GLib.
int onGlibFileContents(const char* path, char** contents, size_t* length, void** error) {
  if (strncmp(path, "/sys/", 5) != 0) {
    static const auto real = findSymbol<decltype(onGlibFileContents)>("g_file_get_contents");
    return real(path, contents, length, error);
  }
  const auto text = kernel().readSysfs(path);
  if (!text || !(*contents = strdup(text->c_str()))) return false;
  if (length) *length = strlen(*contents);
  return true;
}

int onClockGettime(clockid_t, timespec* time) {
  time->tv_sec = static_cast<time_t>(kernel().now / 1000000);
  time->tv_nsec = static_cast<long>(kernel().now % 1000000 * 1000);
  return 0;
}

int onTimerfdSettime(int fd, int flags, const itimerspec* next, itimerspec*) {
  const uint64_t time = next->it_value.tv_sec * uint64_t{1000000} + next->it_value.tv_nsec / 1000;
  kernel().setTimer(fd, time == 0 || (flags & TFD_TIMER_ABSTIME) ? time : kernel().now + time);
  return 0;
}

int onEpollCtl(int, int operation, int fd, epoll_event* event) {
  kernel().unwatch(fd);
  if (operation != EPOLL_CTL_DEL) kernel().watch(fd, event->data);
  return 0;
}

int onEpollWait(int, epoll_event* ready, int capacity, int) {
  return kernel().poll(ready, capacity);
}

[[noreturn]] void onAbort() {
  kernel().unwindAbort("abort", "impossible state");
  abort();
}

[[noreturn]] void onAssertFail(const char* assertion, const char* file, unsigned line,
                               const char* function) {
  kernel().unwindAbort(function, assertion);
  fprintf(stderr, "%s:%u: %s: assertion failed: %s\n", file, line, function, assertion);
  abort();
}

}  // namespace

std::vector<Hook*> libcHooks() {
  return {
      TSINPUT_HOOK(SimulatedKernel, "ioctl", onIoctl),
      TSINPUT_HOOK(SimulatedKernel, "read", onRead),
      TSINPUT_HOOK(SimulatedKernel, "__read_chk", onCheckedRead),
      TSINPUT_HOOK(SimulatedKernel, "write", onWrite),
      TSINPUT_HOOK(SimulatedKernel, "stat", onStat),
      TSINPUT_HOOK(SimulatedKernel, "stat64", onStat),
      TSINPUT_HOOK(SimulatedKernel, "fstat", onFstat),
      TSINPUT_HOOK(SimulatedKernel, "fstat64", onFstat),
      TSINPUT_HOOK(SimulatedKernel, "__xstat", onVersionedStat),
      TSINPUT_HOOK(SimulatedKernel, "__xstat64", onVersionedStat),
      TSINPUT_HOOK(SimulatedKernel, "__fxstat", onVersionedFstat),
      TSINPUT_HOOK(SimulatedKernel, "__fxstat64", onVersionedFstat),
      TSINPUT_HOOK(SimulatedKernel, "g_file_get_contents", onGlibFileContents),
      TSINPUT_HOOK(SimulatedKernel, "clock_gettime", onClockGettime),
      TSINPUT_HOOK(SimulatedKernel, "timerfd_settime", onTimerfdSettime),
      TSINPUT_HOOK(SimulatedKernel, "epoll_ctl", onEpollCtl),
      TSINPUT_HOOK(SimulatedKernel, "epoll_wait", onEpollWait),
      TSINPUT_HOOK(SimulatedKernel, "abort", onAbort),
      TSINPUT_HOOK(SimulatedKernel, "__assert_fail", onAssertFail),
  };
}

}  // namespace tsinput
