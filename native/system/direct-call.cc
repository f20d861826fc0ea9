// Calls a C function that takes only integers and pointers, without the cost of ffi-rs. The 64-bit
// ABIs of Linux pass all of those in the same registers, so one signature serves every function.
#include "common/js.h"
#include "system/exports.h"

namespace tsinput {
namespace {

constexpr size_t kMaxArguments = 6;
using Word = intptr_t;
static_assert(sizeof(Word) == 8);

Word toWord(napi_env env, napi_value value) {
  int32_t number = 0;
  if (napi_get_value_int32(env, value, &number) == napi_ok) return number;
  int64_t big = 0;
  bool lossless = false;
  if (napi_get_value_bigint_int64(env, value, &big, &lossless) == napi_ok) return big;
  return reinterpret_cast<Word>(Napi::Uint8Array(env, value).Data());
}

Napi::Value callDirectly(const Napi::CallbackInfo& info) {
  Word words[1 + kMaxArguments] = {};
  if (info.Length() > std::size(words)) throw Napi::RangeError::New(info.Env(), "too many");
  for (size_t index = 0; index < info.Length(); index++)
    words[index] = toWord(info.Env(), info[index]);
  if (words[0] == 0) throw Napi::RangeError::New(info.Env(), "no such function");
  auto* function = reinterpret_cast<int (*)(Word, Word, Word, Word, Word, Word)>(words[0]);
  return Napi::Number::New(info.Env(),
                           function(words[1], words[2], words[3], words[4], words[5], words[6]));
}

}  // namespace

void exportDirectCall(Napi::Env env, Napi::Object exports) {
  exports["callDirectly"] = Napi::Function::New(env, callDirectly);
}

}  // namespace tsinput
