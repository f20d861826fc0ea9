#pragma once

#include "libinput/import-patcher.h"

namespace tsinput {

// These return the replacements that route libinput's libc and libudev calls to a SimulatedKernel.
std::vector<Hook*> libcHooks();
std::vector<Hook*> udevHooks();

// Hides this computer's configuration from libinput inside a SimulatedComputer::Scope. Only the
// first call can throw CannotRedirect.
void redirectConfiguration();

}  // namespace tsinput
