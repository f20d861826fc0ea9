// Translates between Mir's settings and those of `tsinput_device_v1`, which are JSON by name.
#pragma once

#include <mir/input/pointer_settings.h>
#include <mir/input/touchpad_settings.h>

#include <map>
#include <string>

namespace tsinput {

using SettingValues = std::map<std::string, std::string>;

SettingValues toValues(const mir::input::PointerSettings& settings);
SettingValues toValues(const mir::input::TouchpadSettings& settings);
mir::input::PointerSettings toPointerSettings(SettingValues values);
mir::input::TouchpadSettings toTouchpadSettings(SettingValues values);

}  // namespace tsinput
