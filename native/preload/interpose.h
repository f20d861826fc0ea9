// Defines functions in place of those of libc, libudev, libinput and libseat, and finds the ones
// that they hide. This is the library that `tsinput run` preloads: docs/architecture.md has its
// map.
#pragma once

#include <dlfcn.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>

#include "common/text.h"

namespace tsinput {

// Finds the definition of a function that this library hides. It takes no lock, because an
// allocator or a signal handler may be the caller.
inline void* findNext(const char* name, std::atomic<void*>& cached) {
  void* found = cached.load(std::memory_order_relaxed);
  if (found) return found;
  // A module that was loaded with RTLD_LOCAL keeps its libraries out of RTLD_NEXT's reach. This
  // reference also keeps them loaded.
  const char* soname = startsWith(name, "udev_")       ? "libudev.so.1"
                       : startsWith(name, "libinput_") ? "libinput.so.10"
                                                       : nullptr;
  void* library = soname ? dlopen(soname, RTLD_LAZY) : nullptr;
  found = dlsym(RTLD_NEXT, name);
  if (!found && library) found = dlsym(library, name);
  if (!found) {
    fprintf(stderr, "tsinput: the program calls %s, which no library defines.\n", name);
    abort();
  }
  cached.store(found, std::memory_order_relaxed);
  return found;
}

}  // namespace tsinput

// Begins the definition of the exported function `name`. It has another name in C++, because libc's
// headers rename, wrap and qualify their functions in ways that differ between systems.
#define INTERPOSE(Result, name, parameters)                                                     \
  extern "C" [[gnu::visibility("default")]] Result interposed_##name parameters __asm__(#name); \
  Result interposed_##name parameters

// The function that INTERPOSE has hidden.
#define NEXT(name)                                    \
  reinterpret_cast<decltype(&interposed_##name)>([] { \
    static std::atomic<void*> cached{nullptr};        \
    return tsinput::findNext(#name, cached);          \
  }())
