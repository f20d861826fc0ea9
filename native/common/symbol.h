#pragma once

#include <dlfcn.h>

namespace tsinput {

// Finds a function that an addon cannot link to, or returns null. "Calling C" in
// docs/architecture.md says when that is allowed.
template <typename Function>
Function* findSymbol(const char* name, void* library = RTLD_DEFAULT) {
  return reinterpret_cast<Function*>(dlsym(library, name));
}

}  // namespace tsinput
