#pragma once

#include <libinput.h>

#include <vector>

#include "libinput/record.h"

namespace tsinput {

// The tablet tools that one device has met, each referenced. A record names one by its index.
using ToolList = std::vector<libinput_tablet_tool*>;

// Appends an input event's time and fields. False for a kind that is not delivered.
bool encodeEvent(libinput_event* event, ToolList& tools, Record& record);

}  // namespace tsinput
