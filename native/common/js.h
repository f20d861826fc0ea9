// Converts values and errors at the boundary between an addon and JavaScript.
#pragma once

#include <napi.h>
#include <uv.h>

#include <cerrno>
#include <cstring>
#include <functional>
#include <string>
#include <utility>

namespace tsinput {

inline Napi::Error codedError(Napi::Env env, const char* code, const std::string& message) {
  Napi::Error error = Napi::Error::New(env, message);
  error.Set("code", code);
  return error;
}

// Returns Node's name for an errno. Other runtimes lack uv_err_name, so this has only libuv's list.
inline std::string errnoName(int number) {
#define TSINPUT_NAME_IF_EQUAL(name, message) \
  if (UV_##name == -number) return #name;
  UV_ERRNO_MAP(TSINPUT_NAME_IF_EQUAL)
#undef TSINPUT_NAME_IF_EQUAL
  return "Unknown system error " + std::to_string(-number);
}

// Makes an error shaped like Node's own system errors, whose `code` is the name of errno.
inline Napi::Error systemError(Napi::Env env, const char* call, int number = errno) {
  return codedError(env, errnoName(number).c_str(), std::string(call) + ": " + strerror(number));
}

// Returns the result of a system call, or throws errno's error if it is negative.
template <typename Result>
Result checked(Napi::Env env, const char* call, Result result) {
  if (result < 0) throw systemError(env, call);
  return result;
}

// Runs the body of an ObjectWrap's constructor. Any use of JavaScript fails in a worker that is
// being terminated, and a constructor that threw would never have its destructor free what it had
// opened. After a failure `new` still throws in JavaScript, and the object is left to be collected.
template <typename Body>
void construct(Body body) {
  try {
    body();
  } catch (const Napi::Error& error) {
    error.ThrowAsJavaScriptException();
  }
}

// Runs `work` if the JavaScript thread ends while this exists. An object that holds a device, a
// socket or a secret needs one, because Deno runs no finalizer when a worker ends.
class AtThreadExit {
 public:
  AtThreadExit(napi_env env, std::function<void()> work) : env_(env), work_(std::move(work)) {
    napi_add_env_cleanup_hook(env, run, this);
  }
  AtThreadExit(const AtThreadExit&) = delete;
  ~AtThreadExit() {
    if (work_) napi_remove_env_cleanup_hook(env_, run, this);
  }

 private:
  static void run(void* self) { std::exchange(static_cast<AtThreadExit*>(self)->work_, nullptr)(); }

  napi_env env_;
  std::function<void()> work_;
};

// Reports the exception of a callback that no JavaScript called, as an uncaught one.
inline void reportUncaught(napi_env env) {
  bool pending = false;
  napi_value error = nullptr;
  napi_is_exception_pending(env, &pending);
  if (pending && napi_get_and_clear_last_exception(env, &error) == napi_ok)
    napi_fatal_exception(env, error);
}

inline int32_t toInt(const Napi::Value& value) { return value.As<Napi::Number>().Int32Value(); }
inline int64_t toInt64(const Napi::Value& value) { return value.As<Napi::Number>().Int64Value(); }
inline std::string toText(const Napi::Value& value) { return value.As<Napi::String>().Utf8Value(); }

// Returns the address that a BigInt holds.
inline uint8_t* toAddress(const Napi::Value& value) {
  bool lossless = false;
  return reinterpret_cast<uint8_t*>(value.As<Napi::BigInt>().Uint64Value(&lossless));
}

// Returns a typed array's elements and their number. Napi::TypedArray also asks V8 for the type of
// the elements, which is slow, and then does not check it.
template <typename Element>
std::pair<Element*, size_t> elementsOf(const Napi::Value& array) {
  void* data = nullptr;
  size_t length = 0;
  if (napi_get_typedarray_info(array.Env(), array, nullptr, &length, &data, nullptr, nullptr))
    throw Napi::Error::New(array.Env());
  return {static_cast<Element*>(data), length};
}

template <typename Visit>
void forEach(const Napi::Value& value, Visit visit) {
  auto array = value.As<Napi::Array>();
  for (uint32_t index = 0; index < array.Length(); index++) visit(array.Get(index));
}

}  // namespace tsinput
