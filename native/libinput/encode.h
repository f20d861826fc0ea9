#pragma once

#include <libinput.h>

#include <vector>

#include "libinput/record.h"

namespace tsinput {

// Holds a reference to each tablet tool that a device has seen. A record names a tool by its index.
using ToolList = std::vector<libinput_tablet_tool*>;

// Writes an input event's time and payload into a record that already has its kind. Returns false
// for a kind that is not delivered.
bool encodeEvent(libinput_event* event, ToolList& tools, Record& record);

}  // namespace tsinput
