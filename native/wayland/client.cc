// The client half of the Wayland addon: a wl_display and its proxies, which JavaScript names by
// handle. It knows no protocol, and src/wayland/connection-core.ts is its only caller.
#include <wayland-client-core.h>

#include <optional>
#include <unordered_map>
#include <utility>

#include "wayland/wire.h"

namespace tsinput {
namespace {

constexpr Handle kDisplay = 1;

class Connection : public Napi::ObjectWrap<Connection> {
 public:
  using Info = Napi::CallbackInfo;

  // Takes ownership of the fd, even if it throws.
  explicit Connection(const Info& info) : ObjectWrap(info) {
    construct([&] {
      wl_log_set_handler_client(keepLogLine);
      backlog_.emplace(toInt(info[0]));
      display_ = wl_display_connect_to_fd(toInt(info[0]));
      if (!display_) throw systemError(info.Env(), "wl_display_connect_to_fd");
      proxies_[kDisplay] = {reinterpret_cast<wl_proxy*>(display_), interfaceAt(info[1])};
      received_ = Napi::Persistent(info[2].As<Napi::Function>());
    });
  }

  ~Connection() override { disconnect(); }

  // Sends a request. If `info[3]` names an interface, returns the handle of the new object.
  Napi::Value send(const Info& info) {
    const Proxy* target = find(toHandle(info[0]));
    const int opcode = toInt(info[1]);
    if (!target || opcode < 0 || opcode >= target->interface->method_count) return {};
    Outgoing message(target->interface->methods[opcode], info[2].As<Napi::Array>(),
                     [this](Handle handle) -> void* {
                       const Proxy* argument = find(handle);
                       return argument ? argument->proxy : nullptr;
                     });
    if (backlog_->isFull()) throw systemError(info.Env(), "send", ENOBUFS);
    backlog_->add(message.bytes);
    const wl_interface* created = info[3].IsNumber() ? interfaceAt(info[3]) : nullptr;
    wl_proxy* proxy = wl_proxy_marshal_array_flags(
        target->proxy, opcode, created, created ? toInt(info[4]) : 0, 0, message.arguments);
    return fromHandle(info.Env(), proxy ? addProxy(proxy, created) : 0);
  }

  void destroyProxy(const Info& info) {
    const Handle handle = toHandle(info[0]);
    if (const Proxy* found = handle == kDisplay ? nullptr : find(handle)) {
      wl_proxy_destroy(found->proxy);
      proxies_.erase(handle);
    }
  }

  Napi::Value proxyId(const Info& info) {
    const Proxy* found = find(toHandle(info[0]));
    return Napi::Number::New(info.Env(), found ? wl_proxy_get_id(found->proxy) : 0);
  }

  // Reads and dispatches events without blocking. Returns false once the connection has failed.
  Napi::Value dispatch(const Info& info) {
    // The process has one handler, which another copy of this addon may have replaced.
    wl_log_set_handler_client(keepLogLine);
    const bool read =
        wl_display_prepare_read(display_) != 0 || wl_display_read_events(display_) == 0;
    return Napi::Boolean::New(info.Env(), read && wl_display_dispatch_pending(display_) >= 0);
  }

  void flush(const Info&) {
    // A failure is left for the next read, which may also bring the server's error.
    if (display_) wl_display_flush(display_);
  }

  Napi::Value isCongested(const Info& info) {
    return Napi::Boolean::New(info.Env(), display_ && backlog_->isCongested());
  }

  Napi::Value failure(const Info& info) {
    const wl_interface* interface = nullptr;
    auto result = Napi::Object::New(info.Env());
    result["code"] = wl_display_get_protocol_error(display_, &interface, nullptr);
    result["interfaceName"] = interface ? interface->name : "";
    result["log"] = takeLogLine();
    return result;
  }

  void close(const Info&) { disconnect(); }

 private:
  struct Proxy {
    wl_proxy* proxy;
    const wl_interface* interface;
  };

  const Proxy* find(Handle handle) const {
    const auto found = proxies_.find(handle);
    return found == proxies_.end() ? nullptr : &found->second;
  }

  Handle addProxy(wl_proxy* proxy, const wl_interface* interface) {
    proxies_[++lastHandle_] = {proxy, interface};
    wl_proxy_add_dispatcher(proxy, onEvent, this, reinterpret_cast<void*>(lastHandle_));
    return lastHandle_;
  }

  static Handle handleOf(void* proxy) {
    if (!proxy) return 0;
    if (wl_proxy_get_id(static_cast<wl_proxy*>(proxy)) == kDisplay) return kDisplay;
    return reinterpret_cast<Handle>(wl_proxy_get_user_data(static_cast<wl_proxy*>(proxy)));
  }

  static int onEvent(const void* data, void* target, uint32_t opcode, const wl_message* message,
                     wl_argument* arguments) {
    auto& self = *static_cast<Connection*>(const_cast<void*>(data));
    Napi::Env env = self.Env();
    const auto convert = [&](char kind, const wl_argument& argument) {
      if (kind == 'o' || !argument.o) return handleOf(argument.o);
      return self.addProxy(reinterpret_cast<wl_proxy*>(argument.o),
                           message->types[&argument - arguments]);
    };
    fromC(env, [&] {
      callWithMessage(self.received_, {handleOf(target), opcode}, *message, arguments, convert);
    });
    wipeIncoming(*message, opcode, arguments);
    return 0;
  }

  void disconnect() {
    if (!display_) return;
    proxies_.erase(kDisplay);
    for (auto& [handle, entry] : std::exchange(proxies_, {})) wl_proxy_destroy(entry.proxy);
    wl_display_disconnect(std::exchange(display_, nullptr));
    received_.Reset();
  }

  Napi::FunctionReference received_;
  wl_display* display_ = nullptr;
  std::optional<Backlog> backlog_;
  std::unordered_map<Handle, Proxy> proxies_;
  Handle lastHandle_ = kDisplay;
  AtThreadExit atExit_{Env(), [this] { disconnect(); }};
};

}  // namespace

void exportClient(Napi::Env env, Napi::Object exports) {
  exports["Connection"] = Connection::DefineClass(
      env, "Connection",
      {Connection::InstanceMethod<&Connection::send>("send"),
       Connection::InstanceMethod<&Connection::destroyProxy>("destroyProxy"),
       Connection::InstanceMethod<&Connection::proxyId>("proxyId"),
       Connection::InstanceMethod<&Connection::dispatch>("dispatch"),
       Connection::InstanceMethod<&Connection::flush>("flush"),
       Connection::InstanceMethod<&Connection::isCongested>("isCongested"),
       Connection::InstanceMethod<&Connection::failure>("failure"),
       Connection::InstanceMethod<&Connection::close>("close")});
}

}  // namespace tsinput
