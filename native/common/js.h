// Converts values and errors at the boundary between an addon and JavaScript.
#pragma once

#include <napi.h>
#include <uv.h>

#include <cerrno>
#include <cstring>
#include <string>

namespace tsinput {

inline Napi::Error codedError(Napi::Env env, const char* code, const std::string& message) {
  Napi::Error error = Napi::Error::New(env, message);
  error.Set("code", code);
  return error;
}

// Makes an error shaped like Node's own system errors, whose `code` is the name of errno.
inline Napi::Error systemError(Napi::Env env, const char* call, int number = errno) {
  char name[32];
  uv_err_name_r(-number, name, sizeof name);
  return codedError(env, name, std::string(call) + ": " + strerror(number));
}

// Returns the result of a system call, or throws errno's error if it is negative.
template <typename Result>
Result checked(Napi::Env env, const char* call, Result result) {
  if (result < 0) throw systemError(env, call);
  return result;
}

inline int32_t toInt(const Napi::Value& value) { return value.As<Napi::Number>().Int32Value(); }
inline int64_t toInt64(const Napi::Value& value) { return value.As<Napi::Number>().Int64Value(); }
inline std::string toText(const Napi::Value& value) { return value.As<Napi::String>().Utf8Value(); }

template <typename Visit>
void forEach(const Napi::Value& value, Visit visit) {
  auto array = value.As<Napi::Array>();
  for (uint32_t index = 0; index < array.Length(); index++) visit(array.Get(index));
}

}  // namespace tsinput
