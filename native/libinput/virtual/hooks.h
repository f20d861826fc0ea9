#pragma once

#include "libinput/import-patcher.h"

namespace tsinput {

Hooks libcHooks();
Hooks udevHooks();

}  // namespace tsinput
