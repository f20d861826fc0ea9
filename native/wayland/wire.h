// What client and server share: interfaces that JavaScript describes, and arguments both ways.
#pragma once

#include <wayland-util.h>

#include <functional>
#include <initializer_list>
#include <string>
#include <vector>

#include "common/js.h"

namespace tsinput {

// These are libwayland's own limits.
constexpr size_t kMaxMessageBytes = 4096;
constexpr size_t kMaxArguments = 20;

// Returns the interface with the index that `declareInterface` gave.
const wl_interface* interfaceAt(const Napi::Value& index);

// JavaScript knows an object by a number that is never reused. Zero is none.
using Handle = uintptr_t;
inline Handle toHandle(const Napi::Value& value) { return static_cast<Handle>(toInt64(value)); }
inline Napi::Value fromHandle(Napi::Env env, Handle handle) {
  return Napi::Number::New(env, static_cast<double>(handle));
}

// Holds a message's arguments, which are valid for as long as this and `values` live.
class Outgoing {
 public:
  Outgoing(const wl_message& message, Napi::Array values, const std::function<void*(Handle)>& find);
  Outgoing(const Outgoing&) = delete;

  wl_argument arguments[kMaxArguments];
  size_t bytes = 8;

 private:
  std::vector<std::string> strings_;
  wl_array arrays_[kMaxArguments];
};

// Calls JavaScript with the numbers of `head` and then a message's arguments, since filling an
// array from here is slow. `convert` gives the number for an object ('o') or a new one ('n').
void callWithMessage(const Napi::FunctionReference& callback, std::initializer_list<Handle> head,
                     const wl_message& message, const wl_argument* arguments,
                     const std::function<Handle(char, const wl_argument&)>& convert);

// Wipes a received message that has only numbers, such as a key, which libwayland would free as
// it is. `arguments` must be those that libwayland gave to a dispatcher.
void wipeIncoming(const wl_message& message, uint32_t opcode, wl_argument* arguments);

// Follows how much of what was written to a socket its peer has yet to read, in the kernel's own
// measure. libwayland drops messages once the socket is full, so we must never get there.
class Backlog {
 public:
  explicit Backlog(int fd);
  void add(size_t bytes) { estimate_ += bytes + kPacketOverhead; }
  bool isCongested() { return exceeds(kCongested); }
  bool isFull() { return exceeds(capacity_ - kMargin); }

 private:
  static constexpr size_t kPacketOverhead = 1024, kCongested = 64 * 1024, kMargin = 32 * 1024;
  bool exceeds(size_t limit);

  int fd_;
  size_t capacity_ = 0, estimate_ = 0;
};

// Wraps libwayland's calls to us. No exception may cross its frames.
template <typename Work>
void fromC(Napi::Env env, Work work) noexcept {
  try {
    Napi::HandleScope scope(env);
    work();
  } catch (...) {
    // Only a worker that is being terminated gets here.
  }
}

// libwayland explains its failures only in its log. This gives the latest line, once.
std::string takeLogLine();
void keepLogLine(const char* format, va_list arguments);

void exportInterfaces(Napi::Env env, Napi::Object exports);
void exportServer(Napi::Env env, Napi::Object exports);
void exportClient(Napi::Env env, Napi::Object exports);

}  // namespace tsinput
