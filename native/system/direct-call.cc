// Calls a C function by its address. The 64-bit ABIs of Linux fill the integer registers and the
// floating-point registers separately, each in the order of the arguments, and give an integer on
// the stack a whole word. So one signature serves every function of integers, pointers and doubles.
#include <dlfcn.h>

#include <array>
#include <tuple>

#include "common/js.h"
#include "system/exports.h"

#ifdef __powerpc64__
#error "On POWER a double takes up an integer register too."
#endif

namespace tsinput {
namespace {

using Word = intptr_t;
static_assert(sizeof(Word) == 8);

struct FourDoubles {
  double fields[4];
};

class Arguments {
 public:
  explicit Arguments(const Napi::CallbackInfo& info) : env_(info.Env()) {
    for (size_t index = 0; index < info.Length(); index++) add(info[index]);
    if (words_[0] == 0) throw Napi::RangeError::New(env_, "no such function");
  }

  // The first argument is the function's address.
  template <typename Result>
  Result call() const {
    using Function = Result(Word, Word, Word, Word, Word, Word, Word, Word,  //
                            double, double, double, double, double, double);
    return std::apply(
        [](Word address, auto... values) {
          return reinterpret_cast<Function*>(address)(values...);
        },
        std::tuple_cat(words_, doubles_));
  }

 private:
  void add(const Napi::Value& value) {
    bool lossless = false;
    if (const napi_valuetype type = value.Type(); type == napi_number) {
      next(words_, wordCount_) = toInt(value);
    } else if (type == napi_bigint) {
      next(words_, wordCount_) = value.As<Napi::BigInt>().Int64Value(&lossless);
    } else if (value.IsTypedArray()) {
      void* data = nullptr;
      const napi_status status =
          napi_get_typedarray_info(env_, value, nullptr, nullptr, &data, nullptr, nullptr);
      if (status != napi_ok) throw Napi::Error::New(env_);
      next(words_, wordCount_) = reinterpret_cast<Word>(data);
    } else {
      next(doubles_, doubleCount_) =
          value.As<Napi::Object>().Get("double").As<Napi::Number>().DoubleValue();
    }
  }

  template <typename Value, size_t size>
  Value& next(std::array<Value, size>& registers, size_t& count) {
    if (count == size) throw Napi::RangeError::New(env_, "too many arguments");
    return registers[count++];
  }

  Napi::Env env_;
  std::array<Word, 1 + 8> words_{};
  std::array<double, 6> doubles_{};
  size_t wordCount_ = 0, doubleCount_ = 0;
};

template <typename Result>
Napi::Value callForNumber(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), Arguments(info).call<Result>());
}

Napi::Value callForPointer(const Napi::CallbackInfo& info) {
  return Napi::BigInt::New(info.Env(), Arguments(info).call<int64_t>());
}

Napi::Value callForFourDoubles(const Napi::CallbackInfo& info) {
  const auto result = Arguments(info).call<FourDoubles>();
  auto fields = Napi::Array::New(info.Env());
  for (double field : result.fields) fields[fields.Length()] = field;
  return fields;
}

// Returns the address of dlopen or dlsym, through which JavaScript finds everything else.
template <typename Function>
Napi::Value addressOf(Napi::Env env, Function* function) {
  return Napi::BigInt::New(env, reinterpret_cast<int64_t>(function));
}

}  // namespace

void exportDirectCall(Napi::Env env, Napi::Object exports) {
  exports["dlopen"] = addressOf(env, dlopen);
  exports["dlsym"] = addressOf(env, dlsym);
  exports["callForInt"] = Napi::Function::New(env, callForNumber<int>);
  exports["callForDouble"] = Napi::Function::New(env, callForNumber<double>);
  exports["callForPointer"] = Napi::Function::New(env, callForPointer);
  exports["callForFourDoubles"] = Napi::Function::New(env, callForFourDoubles);
}

}  // namespace tsinput
