#include "settings.h"

#include <charconv>

namespace tsinput {
namespace {

// In each table, the first entry stands for any value that is not listed.
template <typename T>
using Choices = std::initializer_list<std::pair<T, const char*>>;

const Choices<bool> kBooleans{{false, "false"}, {true, "true"}};
const Choices<MirPointerHandedness> kLeftHanded{{mir_pointer_handedness_right, "false"},
                                                {mir_pointer_handedness_left, "true"}};
const Choices<MirPointerAcceleration> kProfiles{
    {mir_pointer_acceleration_adaptive, R"("adaptive")"},
    {mir_pointer_acceleration_none, R"("flat")"}};
const Choices<MirTouchpadClickMode> kClickMethods{
    {mir_touchpad_click_mode_none, R"("none")"},
    {mir_touchpad_click_mode_area_to_click, R"("button-areas")"},
    {mir_touchpad_click_mode_finger_count, R"("clickfinger")"}};
const Choices<MirTouchpadScrollMode> kScrollMethods{
    {mir_touchpad_scroll_mode_none, R"("none")"},
    {mir_touchpad_scroll_mode_two_finger_scroll, R"("two-finger")"},
    {mir_touchpad_scroll_mode_edge_scroll, R"("edge")"},
    {mir_touchpad_scroll_mode_button_down_scroll, R"("button")"}};
const Choices<bool> kDisabledWithMouse{{false, R"("enabled")"},
                                       {true, R"("disabled-on-external-mouse")"}};

template <typename T>
std::string toJson(Choices<T> choices, T value) {
  for (const auto& [choice, json] : choices)
    if (choice == value) return json;
  return choices.begin()->second;
}

template <typename T>
T fromJson(Choices<T> choices, const std::string& text) {
  for (const auto& [choice, json] : choices)
    if (json == text) return choice;
  return choices.begin()->first;
}

// These two ignore the locale, which a Mir server may have set to one with a decimal comma.
std::string numberToJson(double number) {
  char text[32];
  return {text, std::to_chars(text, text + sizeof text, number).ptr};
}

template <typename T>
T numberFromJson(const std::string& text) {
  T number{};
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

}  // namespace

SettingValues toValues(const mir::input::PointerSettings& settings) {
  return {{"leftHanded", toJson(kLeftHanded, settings.handedness)},
          {"accelProfile", toJson(kProfiles, settings.acceleration)},
          {"accelSpeed", numberToJson(settings.cursor_acceleration_bias)}};
}

SettingValues toValues(const mir::input::TouchpadSettings& settings) {
  SettingValues values{
      {"clickMethod", toJson(kClickMethods, settings.click_mode)},
      {"scrollMethod", toJson(kScrollMethods, settings.scroll_mode)},
      {"tap", toJson(kBooleans, settings.tap_to_click)},
      {"disableWhileTyping", toJson(kBooleans, settings.disable_while_typing)},
      {"sendEvents", toJson(kDisabledWithMouse, settings.disable_with_mouse)},
      {"middleEmulation", toJson(kBooleans, settings.middle_mouse_button_emulation)}};
  if (settings.button_down_scroll_button != mir::input::no_scroll_button)
    values["scrollButton"] = std::to_string(settings.button_down_scroll_button);
  return values;
}

mir::input::PointerSettings toPointerSettings(SettingValues values) {
  mir::input::PointerSettings settings;
  settings.handedness = fromJson(kLeftHanded, values["leftHanded"]);
  settings.acceleration = fromJson(kProfiles, values["accelProfile"]);
  settings.cursor_acceleration_bias = numberFromJson<double>(values["accelSpeed"]);
  return settings;
}

mir::input::TouchpadSettings toTouchpadSettings(SettingValues values) {
  mir::input::TouchpadSettings settings;
  settings.click_mode = fromJson(kClickMethods, values["clickMethod"]);
  settings.scroll_mode = fromJson(kScrollMethods, values["scrollMethod"]);
  settings.button_down_scroll_button = numberFromJson<int>(values["scrollButton"]);
  settings.tap_to_click = fromJson(kBooleans, values["tap"]);
  settings.disable_while_typing = fromJson(kBooleans, values["disableWhileTyping"]);
  settings.disable_with_mouse = fromJson(kDisabledWithMouse, values["sendEvents"]);
  settings.middle_mouse_button_emulation = fromJson(kBooleans, values["middleEmulation"]);
  return settings;
}

}  // namespace tsinput
