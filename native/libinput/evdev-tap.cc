#include "libinput/evdev-tap.h"

#include <cerrno>
#include <string>

#include "common/symbol.h"

namespace tsinput {
namespace {

// libinput loads libevdev, so the addon finds its functions there and needs no headers for it.
int onNewFromFd(int fd, libevdev** evdev) {
  static const auto real = findSymbol<decltype(onNewFromFd)>("libevdev_new_from_fd");
  const int status = real(fd, evdev);
  if (status == 0) EvdevTap::current()->onEvdevOpened(*evdev);
  return status;
}

int onNextEvent(libevdev* evdev, unsigned flags, input_event* event) {
  static const auto real = findSymbol<decltype(onNextEvent)>("libevdev_next_event");
  constexpr unsigned kForceSync = 4;  // LIBEVDEV_READ_FLAG_FORCE_SYNC leaves `event` undefined.
  const int status = real(evdev, flags, event);
  EvdevTap* tap = EvdevTap::current();
  if (status >= 0 && !(flags & kForceSync)) tap->onEvdevEvent(evdev, *event);
  if (status == -ENODEV) tap->onEvdevGone(evdev);
  return status;
}

}  // namespace

Redirection& EvdevTap::redirection() {
  static auto* const installed = [] {
    for (const char* name :
         {"libevdev_new_from_fd", "libevdev_next_event", "libevdev_get_event_value"}) {
      if (!findSymbol<void>(name)) throw CannotRedirect(std::string(name) + " cannot be found");
    }
    return new Redirection(
        {TSINPUT_HOOK(EvdevTap, "libevdev_new_from_fd", onNewFromFd),
         TSINPUT_HOOK(EvdevTap, "libevdev_next_event", onNextEvent)},
        {{"libinput.so", {"libevdev_next_event"}}, {"libinput.so", {"libevdev_new_from_fd"}}});
  }();
  return *installed;
}

bool EvdevTap::isKeyDown(const libevdev* evdev, unsigned code) {
  static const auto value =
      findSymbol<int(const libevdev*, unsigned, unsigned)>("libevdev_get_event_value");
  return value(evdev, EV_KEY, code) != 0;
}

}  // namespace tsinput
