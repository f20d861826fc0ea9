#pragma once

#include <mir/input/input_device.h>
#include <mir/input/input_device_info.h>
#include <mir/input/input_device_registry.h>
#include <mir/input/led_observer_registrar.h>

#include <atomic>

#include "event-sender.h"
#include "listener.h"
#include "poller.h"
#include "settings.h"
#include "tsinput-v1.h"

namespace tsinput {

// Presents a `tsinput_device_v1` to Mir. Everything but `leds_set` runs on Mir's input thread.
class Device : public mir::input::InputDevice,
               public mir::input::LedObserver,
               public std::enable_shared_from_this<Device> {
 public:
  // `sharesClock` is false for a recording or a rig, whose times mean nothing to Mir.
  Device(tsinput_device_v1* object, mir::input::InputDeviceRegistry& registry,
         std::shared_ptr<Poller> poller, bool sharesClock);

  // Releases what the device holds, and takes it out of Mir's registry.
  void remove();
  bool removed() const { return !object_; }
  // Sends the LEDs, if Mir has changed them.
  void update();

  void start(mir::input::InputSink* sink, mir::input::EventBuilder* builder) override;
  void stop() override;
  mir::input::InputDeviceInfo get_device_info() override { return info_; }
  mir::optional_value<mir::input::PointerSettings> get_pointer_settings() const override;
  mir::optional_value<mir::input::TouchpadSettings> get_touchpad_settings() const override;
  mir::optional_value<mir::input::TouchscreenSettings> get_touchscreen_settings() const override;
  void apply_settings(const mir::input::PointerSettings& settings) override;
  void apply_settings(const mir::input::TouchpadSettings& settings) override;
  void apply_settings(const mir::input::TouchscreenSettings& settings) override;
  void leds_set(mir::input::KeyboardLeds leds) override;

 private:
  static tsinput_device_v1_listener makeListener();
  bool has(mir::input::DeviceCapability capability) const;
  EventSender::Time timeOf(uint32_t hi, uint32_t lo) const;
  void sendChanges(SettingValues before, const SettingValues& after);

  void onIdentity(const char* name, const char* stableId, const char* node, const char* seat,
                  const char* logicalSeat, uint32_t group, uint32_t bus, uint32_t vendor,
                  uint32_t product, uint32_t touchCount);
  void onCapability(const char* name);
  void onSetting(const char* name, const char* defaultValue, const char* choices);
  void onValue(const char* name, const char* value);
  void onRefused(const char* name, const char* reason);
  void onAdded(uint32_t hi, uint32_t lo);
  void onRemoved(uint32_t hi, uint32_t lo);
  void onKey(uint32_t hi, uint32_t lo, int32_t code, uint32_t pressed, uint32_t seatCount);
  void onButton(uint32_t hi, uint32_t lo, int32_t code, uint32_t pressed, uint32_t seatCount);
  void onMotion(uint32_t hi, uint32_t lo, wl_array* values);
  void onAbsoluteMotion(uint32_t hi, uint32_t lo, wl_array* values);
  void onScroll(uint32_t hi, uint32_t lo, uint32_t source, uint32_t vertical, uint32_t horizontal,
                wl_array* values);
  void onTouchDown(uint32_t hi, uint32_t lo, int32_t slot, int32_t seatSlot, wl_array* values);
  void onTouchMotion(uint32_t hi, uint32_t lo, int32_t slot, int32_t seatSlot, wl_array* values);
  void onTouchUp(uint32_t hi, uint32_t lo, int32_t slot, int32_t seatSlot);
  void onTouchFrame(uint32_t hi, uint32_t lo);

  Owned<tsinput_device_v1, tsinput_device_v1_release> object_;
  mir::input::InputDeviceRegistry& registry_;
  const std::shared_ptr<Poller> poller_;
  const bool sharesClock_;
  mir::input::InputDeviceInfo info_;
  // This has a value for each setting that the device supports.
  SettingValues values_;
  mir::input::PointerSettings pointer_;
  mir::input::TouchpadSettings touchpad_;
  mir::input::TouchscreenSettings touchscreen_{0, mir_touchscreen_mapping_mode_to_output};
  // This exists while the device is in Mir's registry.
  std::optional<EventSender> sender_;
  static constexpr int kLedsUnchanged = -1;
  std::atomic<int> leds_ = kLedsUnchanged;
};

}  // namespace tsinput
