// Works around the state that libinput keeps when it suspends or removes a device, which can make
// it abort later or leave another device blocked. test/platform/device-orders.ts searches for such
// state.
#include <algorithm>

#include "common/symbol.h"
#include "libinput/context.h"

namespace tsinput {
namespace {

// Returns whether the key is one that makes libinput disable a touchpad while typing.
bool isTypingKey(unsigned code) {
  constexpr unsigned kOthers[] = {KEY_ESC,        KEY_TAB,        KEY_LEFTCTRL, KEY_LEFTSHIFT,
                                  KEY_RIGHTSHIFT, KEY_KPASTERISK, KEY_LEFTALT,  KEY_CAPSLOCK};
  return code < KEY_F1 &&
         std::find(std::begin(kOthers), std::end(kOthers), code) == std::end(kOthers);
}

bool has(const Context::Device& device, libinput_device_capability capability) {
  return libinput_device_has_capability(device.handle, capability);
}

}  // namespace

// libinput closes a device when it suspends or removes it, and leaves some state behind then.
void Context::markStaleAfterClose(Device& closed) {
  if (&closed == adding_) return;
  // Debouncing, button scrolling and middle emulation go on as if nothing had been released, and
  // later abort on a release that they do not expect.
  if (&closed != reopening_ && has(closed, LIBINPUT_DEVICE_CAP_POINTER) && buttonsUsed(closed))
    closed.stale = true;

  bool typing = false;
  for (unsigned code = 0; code < KEY_F1; code++)
    typing |=
        isTypingKey(code) && isKeyDown(closed.evdev, code) && !closed.inheritedKeys.count(code);
  // A touchpad stops listening to a keyboard before its keys are released, and so waits for ever.
  for (auto& [id, other] : devices_) {
    if (typing && other.handle && libinput_device_config_dwt_is_available(other.handle))
      other.stale = true;
  }
}

// libinput leaves a keyboard or TrackPoint suspended if the tablet-mode switch that suspended it is
// removed or disabled. It even suspends a new one for a switch that is disabled.
void Context::resumeAfterTabletMode() {
  for (auto& [id, device] : devices_) {
    if (device.libinputFd >= 0 && (device.switchesOn & switchBit(LIBINPUT_SWITCH_TABLET_MODE)))
      return;
  }
  for (auto& [id, device] : devices_) {
    if (device.libinputFd >= 0 || !device.handle || device.removed || device.gone) continue;
    if (libinput_device_config_tap_get_finger_count(device.handle) > 0 ||
        libinput_device_config_send_events_get_mode(device.handle) !=
            LIBINPUT_CONFIG_SEND_EVENTS_ENABLED)
      continue;
    libinput_device_config_send_events_set_mode(device.handle,
                                                LIBINPUT_CONFIG_SEND_EVENTS_DISABLED);
    libinput_device_config_send_events_set_mode(device.handle, LIBINPUT_CONFIG_SEND_EVENTS_ENABLED);
    drain();
  }
}

void Context::repair() {
  // Reopening one device can make another stale, but not without end, since it clears the causes.
  for (size_t pass = 0; pass < devices_.size(); pass++) {
    bool any = false;
    for (auto& [id, device] : devices_) {
      if (!std::exchange(device.stale, false) || device.removed || device.gone) continue;
      reopen(device);
      any = true;
    }
    if (!any) break;
  }
  resumeAfterTabletMode();
}

void Context::reopen(Device& device) {
  drain();
  reopening_ = &device;
  push(Notice::interrupted, device.id, now());
  libinput_path_remove_device(device.handle);
  drain();
  if (libinput_device* handle = openInLibinput(device)) {
    release(device);
    device.handle = handle;
    device.generation++;
    push(Notice::reopened, device.id, now());
    // libinput announces the switches of a new device that are on, but not those that are off.
    static const auto value =
        findSymbol<int(const libevdev*, unsigned, unsigned)>("libevdev_get_event_value");
    for (auto [number, code] :
         {std::pair{LIBINPUT_SWITCH_LID, SW_LID}, {LIBINPUT_SWITCH_TABLET_MODE, SW_TABLET_MODE}}) {
      if (!(device.switchesOn & switchBit(number)) || value(device.evdev, EV_SW, code)) continue;
      device.switchesOn &= ~switchBit(number);
      push(LIBINPUT_EVENT_SWITCH_TOGGLE, device.id, now(), Switch{double(number), false});
    }
    drain();
  } else {
    device.removed = device.gone = true;
    push(Notice::deviceRemoved, device.id, now());
  }
  reopening_ = nullptr;
}

}  // namespace tsinput
