// What the replacements for libudev's devices, enumerations and monitors share. They show the
// simulated input devices in place of the machine's, and every other device as it is.
#pragma once

#include <cctype>

#include "libinput/simulated/udev-objects.h"
#include "preload/interpose.h"
#include "preload/session.h"

namespace tsinput {

// Returns whether a syspath is that of an inputN device, or of something under one.
inline bool isInputSyspath(const char* syspath) {
  if (!syspath) return false;
  for (const char* rest = syspath; (rest = strstr(rest, "/input"));) {
    rest += strlen("/input");
    if (isdigit(*rest)) return true;
  }
  return startsWith(syspath, "/sys/class/input/") ||
         startsWith(syspath, "/sys/devices/virtual/input/");
}

}  // namespace tsinput
