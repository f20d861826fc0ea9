#include "libinput/evdev-tap.h"

#include <cerrno>
#include <mutex>

#include "common/symbol.h"
#include "libinput/import-patcher.h"

namespace tsinput {
namespace {

// libinput loads libevdev, so the addon finds its functions there and needs no headers for it.
int onNewFromFd(int fd, libevdev** evdev) {
  static const auto real = findSymbol<decltype(onNewFromFd)>("libevdev_new_from_fd");
  const int status = real(fd, evdev);
  if (status == 0 && EvdevTap::current()) EvdevTap::current()->onEvdevOpened(*evdev);
  return status;
}

int onNextEvent(libevdev* evdev, unsigned flags, input_event* event) {
  static const auto real = findSymbol<decltype(onNextEvent)>("libevdev_next_event");
  constexpr unsigned kForceSync = 4;  // LIBEVDEV_READ_FLAG_FORCE_SYNC leaves `event` undefined.
  const int status = real(evdev, flags, event);
  EvdevTap* tap = EvdevTap::current();
  if (tap && status >= 0 && !(flags & kForceSync)) tap->onEvdevEvent(evdev, *event);
  if (tap && status == -ENODEV) tap->onEvdevGone(evdev);
  return status;
}

}  // namespace

EvdevTap::EvdevTap() {
  static std::once_flag patched;
  std::call_once(patched, [] {
    patchImports(
        {{"libevdev_new_from_fd", hook(onNewFromFd)}, {"libevdev_next_event", hook(onNextEvent)}});
  });
}

bool EvdevTap::isKeyDown(const libevdev* evdev, unsigned code) {
  static const auto value =
      findSymbol<int(const libevdev*, unsigned, unsigned)>("libevdev_get_event_value");
  return value(evdev, EV_KEY, code) != 0;
}

}  // namespace tsinput
