#include "libinput/simulated/kernel.h"

#include <sys/eventfd.h>
#include <sys/sysmacros.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>

#include "libinput/simulated/hooks.h"

namespace tsinput {
namespace {

constexpr unsigned kInputMajor = 13;
constexpr unsigned kFirstEventMinor = 64;

}  // namespace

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
  static auto* const configuration =
      new Redirection(configurationHooks(), {{"libinput.so", {"scandir", "scandir64"}},
                                             {"libinput.so", {"fopen", "fopen64"}},
                                             {"libinput.so", {"getenv"}}});
  libc->restore();
  configuration->restore();
  udev->restore();
}

SimulatedKernel::SimulatedKernel(const std::string& dmi, Quirks quirks)
    : quirks(std::move(quirks)) {
  redirectImports();
  UdevDevice& firmware = udevDevices_.emplace_back();
  firmware.syspath = "/sys/devices/virtual/dmi/id";
  firmware.properties["MODALIAS"] = dmi;
}

size_t SimulatedKernel::plug(const std::string& sysname, KernelDevice device, bool isVirtual,
                             Properties properties, Properties parentProperties) {
  const size_t index = kernelDevices_.size();
  KernelDevice& evdev = kernelDevices_.emplace_back(std::move(device));

  UdevDevice& parent = udevDevices_.emplace_back();
  parent.sysname = "input" + std::to_string(index);
  // From 1.29, libinput does not debounce or smooth a device that has uinput's path.
  parent.syspath =
      (isVirtual ? "/sys/devices/virtual/input/" : "/sys/devices/platform/tsinput/input/") +
      parent.sysname;
  parent.subsystem = "input";
  parent.properties = std::move(parentProperties);
  parent.attributes["name"] = evdev.name();

  UdevDevice& node = udevDevices_.emplace_back();
  node.sysname = sysname;
  node.syspath = parent.syspath + "/" + sysname;
  node.subsystem = "input";
  node.node = "/dev/input/" + sysname;
  node.number = makedev(kInputMajor, kFirstEventMinor + index);
  node.properties = std::move(properties);
  node.parent = &parent;
  node.evdev = &evdev;
  eventNodes_ = prepend(node.syspath, "", eventNodes_);
  return index;
}

const UdevEntry* SimulatedKernel::prepend(std::string name, std::string value,
                                          const UdevEntry* next) {
  udevEntries_.push_back({std::move(name), std::move(value), next});
  return &udevEntries_.back();
}

int SimulatedKernel::open(const char* path) {
  UdevDevice* device = findUdevDevice([path](const UdevDevice& it) { return it.node == path; });
  if (!device) return -ENOENT;
  // The placeholder is a real fd, so that its number cannot be mistaken for another file's.
  const int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (fd < 0) return -errno;
  openFiles_.emplace(fd, OpenFile{UniqueFd(fd), device});
  device->evdev->setOpen(true);
  return fd;
}

void SimulatedKernel::close(int fd) {
  if (UdevDevice* device = deviceOfFd(fd)) device->evdev->setOpen(false);
  openFiles_.erase(fd);
}

UdevDevice* SimulatedKernel::deviceOfFd(int fd) {
  const auto found = openFiles_.find(fd);
  return found == openFiles_.end() ? nullptr : found->second.device;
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
    const UdevDevice* device = deviceOfFd(fd);
    const bool due = timer != timers_.end() && timer->second != 0 && timer->second <= now;
    if (count < capacity && (due || (device && device->evdev->readable()))) {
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
