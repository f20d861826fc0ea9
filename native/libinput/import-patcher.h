#pragma once

#include <link.h>

#include <atomic>
#include <stdexcept>
#include <vector>

namespace tsinput {

// The replacement for one imported function. Every copy of this addon in a process reads the other
// copies' hooks, so a change to this layout must keep these fields as they are.
struct Hook {
  const char* name;
  void* function;
  // `function` passes on to this every call that is not for this copy of the addon. It is another
  // copy's hook, or the real function.
  std::atomic<void*> next{nullptr};
  // The hook that was installed before this one, by any copy and for any name.
  Hook* older = nullptr;
};

// Makes the hook of a function with the third argument's type. It runs `handler` on a thread for
// which `Owner::current()` is set, and otherwise passes the call on. `Unique` is a type that no
// other hook uses, so that each has its own statics.
template <typename Owner, typename Unique, typename Handler, typename Result, typename... Arguments>
Hook* makeHook(const char* name, Unique, Result (*)(Arguments...), Handler handler) {
  using Function = Result(Arguments...);
  static const Handler stored = handler;
  static Hook hook{};
  hook.name = name;
  hook.function = reinterpret_cast<void*>(+[](Arguments... arguments) -> Result {
    if (Owner::current()) return static_cast<Result>(stored(arguments...));
    return reinterpret_cast<Function*>(hook.next.load(std::memory_order_acquire))(arguments...);
  });
  return &hook;
}
// `handler` is a function of the same type as the one that it replaces.
#define TSINPUT_HOOK(Owner, name, handler) \
  makeHook<Owner>(                         \
      name, [] {}, handler, handler)

// A library does not import a function that must be redirected, or its imports cannot be written.
struct CannotRedirect : std::runtime_error {
  using runtime_error::runtime_error;
};

// An import without which the hooks would not work. Any one of `names` will do.
struct RequiredImport {
  const char* library;
  std::vector<const char*> names;
};

// Redirects imports in libinput and the libraries under it, for the life of the process. Unlike
// LD_PRELOAD or RTLD_DEEPBIND, it does not matter who loaded them first.
class Redirection {
 public:
  // Throws CannotRedirect.
  Redirection(const std::vector<Hook*>& hooks, const std::vector<RequiredImport>& required);
  // Redirects one import of the program or library that holds `address` instead.
  Redirection(Hook* hook, const void* address);

  // A release that has no chains overwrites the hooks. This puts them back in front of its own.
  void restore() noexcept {
    if (__atomic_load_n(sentinel_, __ATOMIC_RELAXED) != expected_.load()) writeSlots();
  }

  // An entry of a global offset table.
  struct Slot {
    void** address;
    Hook* hook;
    dl_phdr_info library;
  };

 private:
  void install();
  int writeSlots() noexcept;

  std::vector<Slot> slots_;
  // The slot of the first required import, and what it held when it was last written.
  void** sentinel_ = nullptr;
  std::atomic<void*> expected_{nullptr};
};

}  // namespace tsinput
