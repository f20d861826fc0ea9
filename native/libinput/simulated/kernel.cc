#include "libinput/simulated/kernel.h"

#include <sys/eventfd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>

#include "libinput/simulated/hooks.h"

namespace tsinput {

void SimulatedKernel::redirectImports() {
  // These are never freed, because other threads may still use them while the process exits.
  static auto* const libc =
      new Redirection(libcHooks(), {{"libinput.so", {"epoll_wait"}},
                                    {"libinput.so", {"epoll_ctl"}},
                                    {"libinput.so", {"clock_gettime"}},
                                    {"libinput.so", {"timerfd_settime"}},
                                    {"libinput.so", {"read", "__read_chk"}},
                                    {"libinput.so", {"stat", "stat64", "__xstat", "__xstat64"}},
                                    {"libinput.so", {"fstat", "fstat64", "__fxstat", "__fxstat64"}},
                                    {"libevdev.so", {"ioctl"}},
                                    {"libevdev.so", {"read", "__read_chk"}}});
  static auto* const udev =
      new Redirection(udevHooks(), {{"libinput.so", {"udev_device_new_from_devnum"}},
                                    {"libinput.so", {"udev_device_get_property_value"}}});
  libc->restore();
  redirectConfiguration();
  udev->restore();
}

SimulatedKernel::SimulatedKernel(const std::string& dmi, Quirks quirks)
    : SimulatedComputer(dmi, std::move(quirks)) {
  redirectImports();
}

int SimulatedKernel::open(const char* path) {
  const UdevDevice* device = findByNode(path);
  if (!device) return -ENOENT;
  // The placeholder is a real fd, so that its number cannot be mistaken for another file's.
  const int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (fd < 0) return -errno;
  openFiles_.try_emplace(fd, fd, *device);
  return fd;
}

SimulatedKernel::OpenFile* SimulatedKernel::fileOf(int fd) {
  const auto found = openFiles_.find(fd);
  return found == openFiles_.end() ? nullptr : &found->second;
}

uint64_t SimulatedKernel::nextTimer() const {
  uint64_t next = 0;
  for (const auto& [fd, expiry] : timers_) {
    if (expiry != 0 && (next == 0 || expiry < next)) next = expiry;
  }
  return next;
}

void SimulatedKernel::unwatch(int fd) {
  watches_.erase(std::remove_if(watches_.begin(), watches_.end(),
                                [fd](const auto& watched) { return watched.first == fd; }),
                 watches_.end());
}

int SimulatedKernel::poll(epoll_event* ready, int capacity) {
  int count = 0;
  for (const auto& [fd, data] : watches_) {
    const auto timer = timers_.find(fd);
    const OpenFile* file = fileOf(fd);
    const bool due = timer != timers_.end() && timer->second != 0 && timer->second <= now;
    if (count < capacity && (due || (file && file->client.unread() > 0))) {
      ready[count++] = {EPOLLIN, data};
    }
  }
  return count;
}

void SimulatedKernel::unwindAbort(const char* function, const char* assertion) {
  if (!working_) return;
  snprintf(abortReason_, sizeof abortReason_, "%s: %s", function, assertion);
  longjmp(abortTarget_, 1);
}

}  // namespace tsinput
