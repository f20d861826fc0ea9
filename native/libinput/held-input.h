#pragma once

#include <linux/input.h>

#include <cstdint>
#include <functional>
#include <vector>

#include "common/unique-fd.h"

struct libevdev;

namespace tsinput {

// Keeps one device's evdev events from libinput while the device is being configured, and gives
// them to libinput afterwards. The kernel's own buffer would overflow within milliseconds.
// libinput reads through libevdev, so both are done by pointing libevdev at a pipe.
class HeldInput {
 public:
  // `epoll` is libinput's fd, and `fd` is the one that libinput has open for `evdev`.
  HeldInput(int epoll, int fd, const libevdev* evdev);
  HeldInput(const HeldInput&) = delete;
  ~HeldInput();

  // Reads what the kernel has, and makes libinput find nothing until `restore`. A device that is
  // gone is left to libinput, which then removes it.
  void divert();
  // Points libevdev at the device again. libevdev needs that to resynchronise after SYN_DROPPED.
  void restore();
  bool serves(const libevdev* evdev) const { return evdev == evdev_; }
  // Has libinput read the events that were kept, through as many calls of `dispatch` as it takes.
  // `dispatch` returns false if libinput has closed the device, which ends this.
  void feed(const std::function<bool()>& dispatch);

 private:
  bool prepare();
  void keep(const input_event& event);

  const int epoll_, fd_;
  libevdev* const evdev_;
  // libinput's epoll data for the device. An event on the pipe with this data dispatches it.
  uint64_t source_ = 0;
  UniqueFd readEnd_, writeEnd_;
  std::vector<input_event> events_;
  bool overflowed_ = false;
};

}  // namespace tsinput
