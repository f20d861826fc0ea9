// Connects libwayland's tables of C callbacks to methods.
#pragma once

#include <wayland-client.h>

#include <array>
#include <bit>
#include <exception>
#include <memory>

#include "log.h"

namespace tsinput {

// Returns a listener that ignores every event, since libwayland aborts on a null callback.
template <typename Listener>
Listener ignoringListener() {
  std::array<void (*)(), sizeof(Listener) / sizeof(void (*)())> callbacks;
  callbacks.fill([] {});
  return std::bit_cast<Listener>(callbacks);
}

// Converts to a callback that calls `Method` on the listener's data. An exception is logged,
// because it must not unwind through libwayland.
template <typename Owner, auto Method>
constexpr auto callback = [](void* data, auto*, auto... arguments) {
  try {
    (static_cast<Owner*>(data)->*Method)(arguments...);
  } catch (const std::exception& error) {
    logWarning(std::string("An event could not be handled: ") + error.what());
  }
};

// Owns an object of libwayland, and ends it with `Destroy`.
template <typename T, void (*Destroy)(T*)>
using Owned = std::unique_ptr<T, std::integral_constant<void (*)(T*), Destroy>>;

}  // namespace tsinput
