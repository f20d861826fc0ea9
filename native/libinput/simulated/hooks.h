#pragma once

#include "libinput/import-patcher.h"

namespace tsinput {

// These return the replacements that route libinput's libc and libudev calls to a SimulatedKernel.
std::vector<Hook*> libcHooks();
std::vector<Hook*> configurationHooks();
std::vector<Hook*> udevHooks();

}  // namespace tsinput
