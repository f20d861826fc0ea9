#include "device.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace tsinput {
namespace {

using mir::input::DeviceCapability;

// Reads one of an event's doubles, which may be unaligned. The bound keeps Mir's ints in range.
double valueAt(const wl_array* values, size_t index) {
  double value = 0;
  if ((index + 1) * sizeof value <= values->size)
    memcpy(&value, static_cast<const char*>(values->data) + index * sizeof value, sizeof value);
  return std::isnan(value) ? 0 : std::clamp(value, -1e5, 1e5);
}

EventSender::Position positionOf(const wl_array* values) {
  return {valueAt(values, 0), valueAt(values, 1)};
}

}  // namespace

Device::Device(tsinput_device_v1* object, mir::input::InputDeviceRegistry& registry,
               std::shared_ptr<Poller> poller, bool sharesClock)
    : object_(object), registry_(registry), poller_(std::move(poller)), sharesClock_(sharesClock) {
  static const auto listener = makeListener();
  tsinput_device_v1_add_listener(object, &listener, this);
}

// Mir's EventBuilder has no gestures, tablets or switches, so their events are ignored.
tsinput_device_v1_listener Device::makeListener() {
  auto listener = ignoringListener<tsinput_device_v1_listener>();
  listener.identity = callback<Device, &Device::onIdentity>;
  listener.capability = callback<Device, &Device::onCapability>;
  listener.setting = callback<Device, &Device::onSetting>;
  listener.value = callback<Device, &Device::onValue>;
  listener.refused = callback<Device, &Device::onRefused>;
  listener.added = callback<Device, &Device::onAdded>;
  listener.removed = callback<Device, &Device::onRemoved>;
  listener.key = callback<Device, &Device::onKey>;
  listener.pointer_button = callback<Device, &Device::onButton>;
  listener.pointer_motion = callback<Device, &Device::onMotion>;
  listener.pointer_motion_absolute = callback<Device, &Device::onAbsoluteMotion>;
  listener.scroll = callback<Device, &Device::onScroll>;
  listener.touch_down = callback<Device, &Device::onTouchDown>;
  listener.touch_motion = callback<Device, &Device::onTouchMotion>;
  listener.touch_up = callback<Device, &Device::onTouchUp>;
  // Mir cannot cancel a touch.
  listener.touch_cancel = listener.touch_up;
  listener.touch_frame = callback<Device, &Device::onTouchFrame>;
  return listener;
}

void Device::remove() {
  object_.reset();
  if (!sender_) return;
  try {
    sender_->releaseAll();
  } catch (const std::exception& error) {
    logWarning("Mir refused a release from " + info_.name + ": " + error.what());
  }
  registry_.remove_device(shared_from_this());
  logInfo("Removed " + info_.name + ".");
}

void Device::update() {
  const int leds = leds_.exchange(kLedsUnchanged);
  if (leds != kLedsUnchanged && object_) tsinput_device_v1_set_leds(object_.get(), leds);
}

void Device::start(mir::input::InputSink* sink, mir::input::EventBuilder* builder) {
  sender_.emplace(*sink, *builder);
}

void Device::stop() { sender_.reset(); }

mir::optional_value<mir::input::PointerSettings> Device::get_pointer_settings() const {
  if (has(DeviceCapability::pointer)) return pointer_;
  return {};
}

mir::optional_value<mir::input::TouchpadSettings> Device::get_touchpad_settings() const {
  if (has(DeviceCapability::touchpad)) return touchpad_;
  return {};
}

mir::optional_value<mir::input::TouchscreenSettings> Device::get_touchscreen_settings() const {
  if (has(DeviceCapability::touchscreen)) return touchscreen_;
  return {};
}

void Device::apply_settings(const mir::input::PointerSettings& settings) {
  sendChanges(toValues(std::exchange(pointer_, settings)), toValues(settings));
}

void Device::apply_settings(const mir::input::TouchpadSettings& settings) {
  sendChanges(toValues(std::exchange(touchpad_, settings)), toValues(settings));
}

void Device::apply_settings(const mir::input::TouchscreenSettings& settings) {
  touchscreen_ = settings;
}

void Device::leds_set(mir::input::KeyboardLeds leds) {
  using mir::input::KeyboardLed;
  leds_ = (contains(leds, KeyboardLed::num_lock) ? TSINPUT_DEVICE_V1_LED_NUM_LOCK : 0) |
          (contains(leds, KeyboardLed::caps_lock) ? TSINPUT_DEVICE_V1_LED_CAPS_LOCK : 0) |
          (contains(leds, KeyboardLed::scroll_lock) ? TSINPUT_DEVICE_V1_LED_SCROLL_LOCK : 0);
  poller_->wake();
}

bool Device::has(DeviceCapability capability) const {
  return contains(info_.capabilities, capability);
}

EventSender::Time Device::timeOf(uint32_t hi, uint32_t lo) const {
  if (!sharesClock_) return std::nullopt;
  return std::chrono::microseconds(uint64_t{hi} << 32 | lo);
}

// Mir applies whole structs. Sending only the changes preserves values that Mir cannot express,
// such as a custom acceleration profile.
void Device::sendChanges(SettingValues before, const SettingValues& after) {
  for (const auto& [name, value] : after)
    if (object_ && values_.contains(name) && before[name] != value)
      tsinput_device_v1_set(object_.get(), name.c_str(), value.c_str());
  poller_->wake();
}

void Device::onIdentity(const char* name, const char* stableId, const char* node, const char*,
                        const char*, uint32_t, uint32_t, uint32_t, uint32_t, uint32_t) {
  info_.name = printable(name);
  // Mir restores a returning device's settings by this id.
  info_.unique_id = printable(std::string(stableId) + " " + (node ? node : ""));
}

void Device::onCapability(const char* name) {
  static const std::map<std::string, DeviceCapability> capabilities{
      {"keyboard", DeviceCapability::keyboard},
      {"alphanumeric", DeviceCapability::alpha_numeric},
      {"pointer", DeviceCapability::pointer},
      {"touchpad", DeviceCapability::touchpad},
      {"touch", DeviceCapability::touchscreen}};
  if (const auto found = capabilities.find(name); found != capabilities.end())
    info_.capabilities |= found->second;
}

void Device::onSetting(const char* name, const char* defaultValue, const char*) {
  values_[name] = defaultValue;
}

void Device::onValue(const char* name, const char* value) { values_[name] = value; }

void Device::onRefused(const char* name, const char* reason) {
  logWarning(printable(info_.name + " refuses the setting " + name + ": " + reason + "."));
}

void Device::onAdded(uint32_t, uint32_t) {
  if (sender_) return;
  if (info_.capabilities == mir::input::DeviceCapabilities{}) {
    logInfo(info_.name + " is left out, because Mir takes only keys, pointers and touches.");
    return object_.reset();
  }
  pointer_ = toPointerSettings(values_);
  touchpad_ = toTouchpadSettings(values_);
  registry_.add_device(shared_from_this());
  logInfo("Added " + info_.name + ".");
}

void Device::onRemoved(uint32_t, uint32_t) { remove(); }

void Device::onKey(uint32_t hi, uint32_t lo, int32_t code, uint32_t pressed, uint32_t) {
  if (sender_) sender_->key(timeOf(hi, lo), code, pressed);
}

void Device::onButton(uint32_t hi, uint32_t lo, int32_t code, uint32_t pressed, uint32_t) {
  if (sender_) sender_->button(timeOf(hi, lo), code, pressed);
}

void Device::onMotion(uint32_t hi, uint32_t lo, wl_array* values) {
  if (sender_) sender_->motion(timeOf(hi, lo), {valueAt(values, 0), valueAt(values, 1)});
}

void Device::onAbsoluteMotion(uint32_t hi, uint32_t lo, wl_array* values) {
  if (sender_) sender_->absoluteMotion(timeOf(hi, lo), positionOf(values));
}

void Device::onScroll(uint32_t hi, uint32_t lo, uint32_t source, uint32_t vertical,
                      uint32_t horizontal, wl_array* values) {
  // libinput has no scroll speed, so Mir's is applied here. A negative one reverses the notches
  // too.
  const auto axis = [values](uint32_t state, size_t index, double scale) {
    return EventSender::Scroll{state == TSINPUT_DEVICE_V1_AXIS_STATE_STOPPED,
                               static_cast<float>(valueAt(values, index) * scale),
                               static_cast<int>(valueAt(values, index + 1)) * (scale < 0 ? -1 : 1)};
  };
  auto mirSource = mir_pointer_axis_source_continuous;
  if (source == TSINPUT_DEVICE_V1_SCROLL_SOURCE_WHEEL) mirSource = mir_pointer_axis_source_wheel;
  if (source == TSINPUT_DEVICE_V1_SCROLL_SOURCE_FINGER) mirSource = mir_pointer_axis_source_finger;
  if (sender_)
    sender_->scroll(timeOf(hi, lo), mirSource,
                    axis(horizontal, 2, pointer_.horizontal_scroll_scale),
                    axis(vertical, 0, pointer_.vertical_scroll_scale));
}

// Mir gives its clients a touch's id unchanged, so it must be the slot that is unique in the seat.
void Device::onTouchDown(uint32_t hi, uint32_t lo, int32_t, int32_t seatSlot, wl_array* values) {
  if (sender_) sender_->touchDown(timeOf(hi, lo), seatSlot, positionOf(values), touchscreen_);
}

void Device::onTouchMotion(uint32_t, uint32_t, int32_t, int32_t seatSlot, wl_array* values) {
  if (sender_) sender_->touchMotion(seatSlot, positionOf(values), touchscreen_);
}

void Device::onTouchUp(uint32_t hi, uint32_t lo, int32_t, int32_t seatSlot) {
  if (sender_) sender_->touchUp(timeOf(hi, lo), seatSlot);
}

void Device::onTouchFrame(uint32_t hi, uint32_t lo) {
  if (sender_) sender_->touchFrame(timeOf(hi, lo));
}

}  // namespace tsinput
