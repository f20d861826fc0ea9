#pragma once

#include <dlfcn.h>

namespace tsinput {

// Returns the handle of the addon that this is compiled into.
inline void* ownLibrary() {
  static void* const handle = [] {
    Dl_info own{};
    dladdr(&handle, &own);
    return dlopen(own.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
  }();
  return handle;
}

// Finds a function that an addon cannot link to, or returns null. "Calling C" in
// docs/architecture.md says when that is allowed.
template <typename Function>
Function* findSymbol(const char* name, void* library = RTLD_DEFAULT) {
  void* found = dlsym(library, name);
  // With glibc the default scope includes the addon's own dependencies. With musl it does not.
  if (!found && library == RTLD_DEFAULT) found = dlsym(ownLibrary(), name);
  return reinterpret_cast<Function*>(found);
}

}  // namespace tsinput
