#include "wayland/wire.h"

#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <cstdio>
#include <cstring>
#include <deque>
#include <utility>

namespace tsinput {
namespace {

struct Interface {
  wl_interface described{};
  std::deque<std::string> texts;
  std::deque<std::vector<const wl_interface*>> types;
  std::vector<wl_message> requests, events;

  const char* keep(const Napi::Value& text) { return texts.emplace_back(toText(text)).c_str(); }
};

// They are never freed, since a display's last objects point into them while its thread ends.
std::deque<Interface>& interfaces() {
  static thread_local auto* all = new std::deque<Interface>;
  return *all;
}

thread_local std::string logLine;

Interface& entryAt(const Napi::Value& index) {
  const auto at = static_cast<size_t>(toInt(index));
  if (at >= interfaces().size()) throw Napi::RangeError::New(index.Env(), "no such interface");
  return interfaces()[at];
}

Napi::Value declareInterface(const Napi::CallbackInfo& info) {
  Interface& interface = interfaces().emplace_back();
  interface.described.name = interface.keep(info[0]);
  interface.described.version = toInt(info[1]);
  return Napi::Number::New(info.Env(), static_cast<double>(interfaces().size() - 1));
}

void readMessages(Interface& interface, const Napi::Value& list, std::vector<wl_message>& target) {
  forEach(list, [&](const Napi::Value& value) {
    auto message = value.As<Napi::Object>();
    auto& types = interface.types.emplace_back();
    forEach(message.Get("types"), [&](const Napi::Value& type) {
      types.push_back(type.IsNumber() ? interfaceAt(type) : nullptr);
    });
    if (types.size() > kMaxArguments) throw Napi::RangeError::New(list.Env(), "too many arguments");
    target.push_back({interface.keep(message.Get("name")), interface.keep(message.Get("signature")),
                      types.data()});
  });
}

// This is separate from declaring, since interfaces refer to each other.
void defineInterface(const Napi::CallbackInfo& info) {
  Interface& interface = entryAt(info[0]);
  readMessages(interface, info[1], interface.requests);
  readMessages(interface, info[2], interface.events);
  interface.described.method_count = static_cast<int>(interface.requests.size());
  interface.described.methods = interface.requests.data();
  interface.described.event_count = static_cast<int>(interface.events.size());
  interface.described.events = interface.events.data();
}

template <typename Visit>
void forEachArgument(const wl_message& message, Visit visit) {
  uint32_t index = 0;
  for (const char* kind = message.signature; *kind; kind++) {
    if (*kind >= 'a') visit(index++, *kind);
  }
}

size_t padded(size_t bytes) { return (bytes + 3) & ~size_t{3}; }

// Converts an argument that is not an object.
Napi::Value toValue(Napi::Env env, char kind, const wl_argument& argument) {
  if (kind == 'u') return Napi::Number::New(env, argument.u);
  if (kind == 'f') return Napi::Number::New(env, wl_fixed_to_double(argument.f));
  if (kind == 's') return argument.s ? Napi::String::New(env, argument.s) : env.Null();
  if (kind != 'a') return Napi::Number::New(env, argument.i);
  auto array = Napi::Uint8Array::New(env, argument.a ? argument.a->size : 0);
  if (array.ByteLength() > 0) memcpy(array.Data(), argument.a->data, array.ByteLength());
  return array;
}

}  // namespace

const wl_interface* interfaceAt(const Napi::Value& index) { return &entryAt(index).described; }

Outgoing::Outgoing(const wl_message& message, Napi::Array values,
                   const std::function<void*(Handle)>& find)
    : arguments{}, arrays_{} {
  forEachArgument(message, [&](uint32_t index, char kind) {
    const Napi::Value value = values.Get(index);
    wl_argument& argument = arguments[index];
    bytes += kind == 'h' ? 0 : 4;
    if (kind == 'f') {
      argument.f = wl_fixed_from_double(value.As<Napi::Number>().DoubleValue());
    } else if (kind == 'o' || kind == 'n') {
      argument.o = static_cast<wl_object*>(find(toHandle(value)));
    } else if (kind == 'a') {
      auto array = value.As<Napi::Uint8Array>();
      argument.a = &(arrays_[index] = {array.ByteLength(), array.ByteLength(), array.Data()});
      bytes += padded(array.ByteLength());
    } else if (kind != 's') {
      argument.i = toInt(value);
    } else if (!value.IsNull()) {
      strings_.reserve(kMaxArguments);
      argument.s = strings_.emplace_back(toText(value)).c_str();
      bytes += padded(strings_.back().size() + 1);
    }
  });
  if (bytes > kMaxMessageBytes) {
    throw codedError(values.Env(), "INVALID_ARGUMENT",
                     std::string(message.name) + " has " + std::to_string(bytes) +
                         " bytes, and a Wayland message holds 4096.");
  }
}

void callWithMessage(const Napi::FunctionReference& callback, std::initializer_list<Handle> head,
                     const wl_message& message, const wl_argument* arguments,
                     const std::function<Handle(char, const wl_argument&)>& convert) {
  Napi::Env env = callback.Env();
  std::vector<napi_value> values;
  values.reserve(head.size() + kMaxArguments);
  for (const Handle number : head) values.push_back(fromHandle(env, number));
  forEachArgument(message, [&](uint32_t index, char kind) {
    const wl_argument& argument = arguments[index];
    const bool isObject = kind == 'o' || kind == 'n';
    values.push_back(isObject ? fromHandle(env, convert(kind, argument))
                              : toValue(env, kind, argument));
  });
  callback.Value().Call(values);
}

void wipeIncoming(const wl_message& message, uint32_t opcode, wl_argument* arguments) {
  if (strpbrk(message.signature, "sonah")) return;
  uint32_t count = 0;
  forEachArgument(message, [&](uint32_t, char) { count++; });
  explicit_bzero(arguments, count * sizeof *arguments);
  // In libwayland's private wl_closure, a list link, a proxy and a copy of the message follow the
  // arguments. That copy is wiped only if its header is where this expects it.
  auto* copy = reinterpret_cast<uint32_t*>(reinterpret_cast<char*>(arguments + kMaxArguments) +
                                           sizeof(wl_list) + sizeof(void*));
  const uint32_t bytes = 8 + 4 * count;
  if (copy[1] == (bytes << 16 | opcode)) explicit_bzero(copy, bytes);
}

Backlog::Backlog(int fd) : fd_(fd) {
  // The kernel grants what its wmem_max allows, and doubles it.
  int size = 512 * 1024;
  socklen_t length = sizeof size;
  setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &size, length);
  getsockopt(fd, SOL_SOCKET, SO_SNDBUF, &size, &length);
  capacity_ = std::max(static_cast<size_t>(size), 2 * kMargin);
}

bool Backlog::exceeds(size_t limit) {
  // The estimate is never too low, so a peer that keeps up costs a system call only now and then.
  if (estimate_ <= limit) return false;
  int unread = 0;
  ioctl(fd_, SIOCOUTQ, &unread);
  estimate_ = static_cast<size_t>(unread);
  return estimate_ > limit;
}

std::string takeLogLine() { return std::exchange(logLine, {}); }

void keepLogLine(const char* format, va_list arguments) {
  char text[1024];
  vsnprintf(text, sizeof text, format, arguments);
  logLine = text;
}

void exportInterfaces(Napi::Env env, Napi::Object exports) {
  exports["declareInterface"] = Napi::Function::New(env, declareInterface);
  exports["defineInterface"] = Napi::Function::New(env, defineInterface);
}

}  // namespace tsinput
