// The `input` addon, which exposes one libinput context to JavaScript as the class `Context`.
// src/platform/libinput/addon.ts declares its types and documents each method.
#include <fcntl.h>

#include <stdexcept>
#include <system_error>

#include "common/js.h"
#include "libinput/context.h"
#include "libinput/loop-reader.h"
#include "libinput/reader.h"

namespace tsinput {
namespace {

Napi::Value address(Napi::Env env, const void* pointer) {
  return Napi::BigInt::New(env, static_cast<uint64_t>(reinterpret_cast<uintptr_t>(pointer)));
}

Napi::Array toArray(Napi::Env env, const std::vector<LogLine>& lines) {
  auto array = Napi::Array::New(env);
  for (const LogLine& line : lines) {
    auto object = Napi::Object::New(env);
    object["priority"] = line.priority;
    object["text"] = line.text;
    array[array.Length()] = object;
  }
  return array;
}

Properties toProperties(const Napi::Value& value) {
  Properties properties;
  auto object = value.As<Napi::Object>();
  forEach(object.GetPropertyNames(),
          [&](const Napi::Value& key) { properties[toText(key)] = toText(object.Get(key)); });
  return properties;
}

KernelDevice toKernelDevice(const Napi::Object& from) {
  const auto field = [](const Napi::Value& object, const char* name) {
    return toInt(object.As<Napi::Object>().Get(name));
  };
  const auto word = [&](const char* name) { return static_cast<uint16_t>(field(from, name)); };
  KernelDevice device(toText(from["name"]),
                      {word("bus"), word("vendor"), word("product"), word("version")});
  forEach(from["properties"], [&](const Napi::Value& code) { device.enableProperty(toInt(code)); });
  forEach(from["codes"], [&](const Napi::Value& entry) {
    device.enableCode(field(entry, "type"), field(entry, "code"));
  });
  forEach(from["axes"], [&](const Napi::Value& axis) {
    device.setAxis(field(axis, "code"),
                   {0, field(axis, "minimum"), field(axis, "maximum"), field(axis, "fuzz"),
                    field(axis, "flat"), field(axis, "resolution")});
  });
  return device;
}

class ContextWrap : public Napi::ObjectWrap<ContextWrap> {
 public:
  using Info = Napi::CallbackInfo;

  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Context",
                       {
                           method<&ContextWrap::addDevice>("addDevice"),
                           method<&ContextWrap::removeDevice>("removeDevice"),
                           method<&ContextWrap::freeDevice>("freeDevice"),
                           method<&ContextWrap::holdDevice>("holdDevice"),
                           method<&ContextWrap::releaseDevice>("releaseDevice"),
                           method<&ContextWrap::reopenDevice>("reopenDevice"),
                           method<&ContextWrap::deviceState>("deviceState"),
                           method<&ContextWrap::read>("read"),
                           method<&ContextWrap::createLoopReader>("createLoopReader"),
                           method<&ContextWrap::readOnLoop>("readOnLoop"),
                           method<&ContextWrap::readLog>("readLog"),
                           method<&ContextWrap::call>("call"),
                           method<&ContextWrap::plug>("plug"),
                           method<&ContextWrap::quirksPaths>("quirksPaths"),
                           method<&ContextWrap::inject>("inject"),
                           method<&ContextWrap::dispatchAt>("dispatchAt"),
                           method<&ContextWrap::sendAt>("sendAt"),
                           InstanceMethod<&ContextWrap::close>("close"),
                       });
  }

  explicit ContextWrap(const Info& info) : ObjectWrap(info) {
    construct([&] { open(info); });
  }

  ~ContextWrap() override { destroy(); }

 private:
  void open(const Info& info) {
    translateErrors(info.Env(), [&] {
      std::unique_ptr<SimulatedKernel> kernel;
      if (info[2].IsObject()) {
        const auto options = info[2].As<Napi::Object>();
        const Napi::Value directory = options["quirksDirectory"];
        kernel = std::make_unique<SimulatedKernel>(
            toText(options["dmi"]),
            Quirks{directory.IsString() ? toText(directory) : "", toText(options["quirks"])});
        kernel->now = toInt64(options["time"]);
      }
      context_ =
          std::make_unique<Context>(std::move(kernel), info[0].ToBoolean(), info[1].ToBoolean());
      if (!context_->kernel()) reader_ = std::make_unique<Reader>(*context_, toInt64(info[2]));
    });
    auto self = info.This().As<Napi::Object>();
    self["fd"] = context_->queue().fd();
    self["address"] = address(info.Env(), context_->handle());
  }

  // Runs `work`, and turns the C++ exceptions that it throws into coded JavaScript errors.
  template <typename Work>
  static auto translateErrors(Napi::Env env, Work work) -> decltype(work()) {
    try {
      return work();
    } catch (const Aborted& error) {
      throw codedError(env, "LIBINPUT_ABORTED", error.what());
    } catch (const CannotRedirect& error) {
      throw codedError(env, "ADDON_UNAVAILABLE", error.what());
    } catch (const std::system_error& error) {
      throw systemError(env, "libinput", error.code().value());
    } catch (const std::out_of_range& error) {
      throw codedError(env, "INVALID_ARGUMENT", error.what());
    }
  }

  template <Napi::Value (ContextWrap::*body)(const Info&)>
  Napi::Value guarded(const Info& info) {
    if (!context_) throw codedError(info.Env(), "CLOSED", "the libinput context is closed");
    return translateErrors(info.Env(), [&] { return (this->*body)(info); });
  }

  template <Napi::Value (ContextWrap::*body)(const Info&)>
  static PropertyDescriptor method(const char* name) {
    return InstanceMethod<&ContextWrap::guarded<body>>(name);
  }

  SimulatedKernel& kernel() {
    if (!context_->kernel()) throw std::out_of_range("a live context has no simulated kernel");
    return *context_->kernel();
  }

  Napi::Value addDevice(const Info& info) {
    Napi::Env env = info.Env();
    const int id = toInt(info[0]);
    UniqueFd fd;
    if (info[2].IsNumber()) {
      fd = UniqueFd(checked(env, "dup", fcntl(toInt(info[2]), F_DUPFD_CLOEXEC, 0)));
    }
    std::vector<LogLine> messages;
    auto result = Napi::Object::New(env);
    result["accepted"] = context_->addDevice(id, toText(info[1]), std::move(fd), messages);
    result["log"] = toArray(env, messages);
    return result;
  }

  Napi::Value removeDevice(const Info& info) {
    context_->removeDevice(toInt(info[0]));
    return {};
  }

  Napi::Value freeDevice(const Info& info) {
    context_->freeDevice(toInt(info[0]));
    return {};
  }

  Napi::Value holdDevice(const Info& info) {
    context_->holdDevice(toInt(info[0]));
    return {};
  }

  Napi::Value releaseDevice(const Info& info) {
    context_->releaseDevice(toInt(info[0]));
    return {};
  }

  Napi::Value reopenDevice(const Info& info) {
    context_->reopenDevice(toInt(info[0]));
    return {};
  }

  Napi::Value deviceState(const Info& info) {
    Napi::Env env = info.Env();
    std::unique_lock lock(context_->mutex());
    const Context::Device& device = context_->device(toInt(info[0]));
    auto tools = Napi::Array::New(env);
    for (libinput_tablet_tool* tool : device.tools) {
      auto entry = Napi::Object::New(env);
      entry["address"] = address(env, tool);
      entry["owned"] = context_->ownsTool(device, tool);
      tools[tools.Length()] = entry;
    }
    auto state = Napi::Object::New(env);
    state["address"] = address(env, device.handle);
    state["evdevAddress"] = address(env, device.evdev);
    state["generation"] = device.generation;
    state["gone"] = device.gone;
    state["buttonsUsed"] = context_->buttonsUsed(device);
    state["tools"] = tools;
    return state;
  }

  Napi::Value read(const Info& info) {
    const auto [target, capacity] = elementsOf<double>(info[0]);
    return Napi::Number::New(info.Env(), context_->queue().read(target, capacity));
  }

  Napi::Value createLoopReader(const Info& info) {
    if (!reader_ || loopReader_) throw std::out_of_range("only a live context has one loop reader");
    loopReader_ = std::make_unique<LoopReader>(info.This(), *context_, *reader_,
                                               info[0].As<Napi::Float64Array>(), info[1]);
    return {};
  }

  Napi::Value readOnLoop(const Info& info) {
    if (loopReader_) loopReader_->setReading(info[0].ToBoolean());
    return {};
  }

  Napi::Value readLog(const Info& info) { return toArray(info.Env(), context_->readLog()); }

  // Runs JavaScript that calls libinput through FFI, under the context's lock and with its kernel.
  Napi::Value call(const Info& info) {
    Napi::Value result;
    context_->runExternal([&] { result = info[0].As<Napi::Function>().Call({}); });
    return result;
  }

  Napi::Value plug(const Info& info) {
    const auto device = info[1].As<Napi::Object>();
    const size_t index =
        kernel().plug(toText(info[0]), toKernelDevice(device), device.Get("virtual").ToBoolean(),
                      toProperties(info[2]), toProperties(info[3]));
    return Napi::Number::New(info.Env(), index);
  }

  Napi::Value quirksPaths(const Info& info) {
    auto paths = Napi::Object::New(info.Env());
    paths["data"] = kernel().quirksPaths.data;
    paths["overrides"] = kernel().quirksPaths.overrides;
    paths["runtime"] = kernel().quirksPaths.runtime;
    return paths;
  }

  Napi::Value inject(const Info& info) {
    KernelDevice& device = kernel().device(toInt(info[0]));
    const auto [words, length] = elementsOf<int32_t>(info[1]);
    const auto count = static_cast<size_t>(toInt(info[2]));
    if (count > length / 3) throw std::out_of_range("more events than were given");
    const uint64_t time = toInt64(info[3]);
    for (const int32_t *word = words, *end = word + 3 * count; word < end; word += 3) {
      device.report(word[0], word[1], word[2], time);
    }
    return {};
  }

  Napi::Value dispatchAt(const Info& info) { return dispatchUntil(info.Env(), info[0]); }

  Napi::Value dispatchUntil(Napi::Env env, const Napi::Value& time) {
    kernel().now = toInt64(time);
    context_->dispatch();
    return Napi::Number::New(env, kernel().nextTimer());
  }

  Napi::Value sendAt(const Info& info) {
    inject(info);
    return dispatchUntil(info.Env(), info[3]);
  }

  void close(const Info&) { destroy(); }

  void destroy() {
    // The loop reader's own callback may be running, so it is only closed here.
    if (loopReader_) loopReader_->close();
    reader_.reset();
    context_.reset();
  }

  std::unique_ptr<Context> context_;
  std::unique_ptr<Reader> reader_;
  std::unique_ptr<LoopReader> loopReader_;
  AtThreadExit atExit_{Env(), [this] { destroy(); }};
};

Napi::Value redirectImports(const Napi::CallbackInfo& info) {
  try {
    EvdevTap::redirection();
    if (info[0].ToBoolean()) SimulatedKernel::redirectImports();
    return info.Env().Undefined();
  } catch (const CannotRedirect& error) {
    return Napi::String::New(info.Env(), error.what());
  }
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  auto layout = Napi::Object::New(env);
  for (const auto& [name, members] : recordLayout) layout[name] = members;
  exports["recordLayout"] = layout;
  exports["redirectImports"] = Napi::Function::New(env, redirectImports);
  exports["Context"] = ContextWrap::define(env);
  return exports;
}

}  // namespace
}  // namespace tsinput

using tsinput::init;
NODE_API_MODULE(input, init)
