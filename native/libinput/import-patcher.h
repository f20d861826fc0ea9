#pragma once

#include <map>
#include <string_view>

namespace tsinput {

// Maps the name of each imported function to its replacement.
using Hooks = std::map<std::string_view, void*>;

template <typename Function>
void* hook(Function* function) {
  return reinterpret_cast<void*>(function);
}

// Redirects these imports in libinput and the libraries under it, and in nothing else.
// Unlike LD_PRELOAD or RTLD_DEEPBIND, it does not matter who loaded them first.
void patchImports(const Hooks& hooks);

}  // namespace tsinput
