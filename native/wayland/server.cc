// libwayland-server, for interfaces that JavaScript describes. Typed in src/wayland/addon.ts.
#include <sys/socket.h>
#include <wayland-server-core.h>
#include <wayland-server-protocol.h>

#include <memory>
#include <unordered_map>
#include <utility>

#include "wayland/wire.h"

namespace tsinput {
namespace {

constexpr uint32_t kFirstServerId = 0xff000000;

class Server;

// Closing with requests unread resets the connection, and libwayland 1.23's client then drops what
// it has just read: our last events, or the reason for its end.
void discardUnread(int fd) {
  shutdown(fd, SHUT_RD);
  char unread[4096];
  while (recv(fd, unread, sizeof unread, MSG_DONTWAIT) > 0) continue;
}

// This is a wl_listener that knows its owner.
template <typename Owner>
struct Listener : wl_listener {
  Listener(Owner* to, wl_notify_func_t onSignal) : wl_listener{{}, onSignal}, owner(to) {}
  static Owner& of(wl_listener* listener) { return *static_cast<Listener*>(listener)->owner; }
  Owner* owner;
};

struct Client {
  Client(Server& of, wl_client* connected, Handle number, wl_notify_func_t onGone,
         wl_notify_func_t onResource)
      : server(of),
        client(connected),
        handle(number),
        backlog(wl_client_get_fd(connected)),
        gone(this, onGone),
        resourceMade(this, onResource) {}

  Server& server;
  wl_client* client;
  Handle handle;
  Backlog backlog;
  Listener<Client> gone, resourceMade;
  bool overflowed = false;
};

// The start of every wl_resource. It is part of libwayland's ABI, from when the struct was public.
struct ResourceHead {
  const wl_interface* interface;
  const void* implementation;
};

// The user data of a resource or a global points to one of these.
struct Object {
  Server& server;
  Handle handle;
  const wl_interface* interface;
  Handle client;
  wl_resource* resource;
  wl_global* global;
};

class Server : public Napi::ObjectWrap<Server> {
 public:
  using Info = Napi::CallbackInfo;

  explicit Server(const Info& info) : ObjectWrap(info), clientMade_(this, onClient) {
    construct([&] {
      maxObjects_ = toInt(info[1]);
      auto callbacks = info[0].As<Napi::Object>();
      const auto keep = [&](const char* name) {
        return Napi::Persistent(callbacks.Get(name).As<Napi::Function>());
      };
      connected_ = keep("connected");
      disconnected_ = keep("disconnected");
      requested_ = keep("requested");
      bound_ = keep("bound");
      isVisible_ = keep("isVisible");
      syncRequested_ = keep("syncRequested");
      wl_log_set_handler_server(keepLogLine);
      display_ = wl_display_create();
      if (!display_) throw systemError(info.Env(), "wl_display_create");
      wl_display_add_client_created_listener(display_, &clientMade_);
      wl_display_set_global_filter(display_, onFilter, this);
      info.This().As<Napi::Object>()["fd"] = wl_event_loop_get_fd(loop());
    });
  }

  ~Server() override { destroySilently(); }

  Napi::Value listen(const Info& info) {
    const std::string name = info[0].IsString() ? toText(info[0]) : "";
    if (!name.empty() && wl_display_add_socket(display(), name.c_str()) == 0) return info[0];
    const char* chosen = name.empty() ? wl_display_add_socket_auto(display()) : nullptr;
    if (!chosen) throw systemError(info.Env(), "listen");
    return Napi::String::New(info.Env(), chosen);
  }

  void adopt(const Info& info) {
    if (!wl_client_create(display(), toInt(info[0]))) throw systemError(info.Env(), "adopt");
  }

  void dispatch(const Info&) { wl_event_loop_dispatch(loop(), 0); }

  // Small packets fill a socket fastest, so unless forced, a client that is behind gets none.
  Napi::Value flush(const Info& info) {
    bool heldBack = false;
    if (!info[0].ToBoolean()) {
      for (auto& [handle, client] : clients_) heldBack |= client->backlog.isCongested();
    }
    if (!heldBack) wl_display_flush_clients(display());
    for (auto& [handle, client] : clients_) {
      if (heldBack && !client->backlog.isCongested()) wl_client_flush(client->client);
    }
    return Napi::Boolean::New(info.Env(), heldBack);
  }

  Napi::Value isCongested(const Info& info) {
    Client* client = findClient(toHandle(info[0]));
    return Napi::Boolean::New(info.Env(), client && client->backlog.isCongested());
  }

  void disconnect(const Info& info) {
    if (Client* client = findClient(toHandle(info[0]))) wl_client_destroy(client->client);
  }

  Napi::Value nextSerial(const Info& info) {
    return Napi::Number::New(info.Env(), wl_display_next_serial(display()));
  }

  // JavaScript chooses the handle, since the filter is asked before this returns.
  void createGlobal(const Info& info) {
    Object& object = remember(toHandle(info[0]), interfaceAt(info[1]), 0);
    object.global = wl_global_create(display(), object.interface, toInt(info[2]), &object, onBind);
    if (!object.global) throw systemError(info.Env(), "wl_global_create", EINVAL);
  }

  void withdrawGlobal(const Info& info) {
    if (Object* object = find(toHandle(info[0]))) wl_global_remove(object->global);
  }

  void destroyGlobal(const Info& info) {
    if (Object* object = find(toHandle(info[0]))) wl_global_destroy(object->global);
    objects_.erase(toHandle(info[0]));
  }

  // Returns false if the client is gone, or the id is not one that it may use.
  Napi::Value createResource(const Info& info) {
    Client* client = findClient(toHandle(info[1]));
    const wl_interface* interface = interfaceAt(info[2]);
    wl_resource* resource =
        client ? wl_resource_create(client->client, interface, toInt(info[3]), toInt(info[4]))
               : nullptr;
    if (resource) {
      Object& object = remember(toHandle(info[0]), interface, client->handle);
      object.resource = resource;
      wl_resource_set_dispatcher(resource, onRequest, this, &object, onDestroy);
    }
    return Napi::Boolean::New(info.Env(), resource != nullptr);
  }

  void destroyResource(const Info& info) {
    if (Object* object = find(toHandle(info[0]))) wl_resource_destroy(object->resource);
  }

  Napi::Value resourceId(const Info& info) {
    Object* object = find(toHandle(info[0]));
    return Napi::Number::New(info.Env(), object ? wl_resource_get_id(object->resource) : 0);
  }

  // Returns false if the client has stopped reading, and so must be disconnected.
  Napi::Value post(const Info& info) {
    Object* object = find(toHandle(info[0]));
    Client* client = object ? findClient(object->client) : nullptr;
    const int opcode = toInt(info[1]);
    if (client && opcode >= 0 && opcode < object->interface->event_count) {
      Outgoing message(object->interface->events[opcode], info[2].As<Napi::Array>(),
                       [this](Handle handle) -> void* {
                         Object* argument = find(handle);
                         return argument ? argument->resource : nullptr;
                       });
      client->overflowed |= client->backlog.isFull();
      client->backlog.add(message.bytes);
      if (!client->overflowed)
        wl_resource_post_event_array(object->resource, opcode, message.arguments);
    }
    return Napi::Boolean::New(info.Env(), !client || !client->overflowed);
  }

  void finishSync(const Info& info) {
    Client* client = findClient(toHandle(info[0]));
    wl_resource* callback = client ? wl_client_get_object(client->client, toInt(info[1])) : nullptr;
    if (!callback) return;
    wl_callback_send_done(callback, wl_display_get_serial(display()));
    wl_resource_destroy(callback);
  }

  // With no resource, the error is the display's own.
  void postError(const Info& info) {
    Client* client = findClient(toHandle(info[0]));
    if (!client) return;
    Object* object = find(toHandle(info[1]));
    wl_resource* resource = object ? object->resource : wl_client_get_object(client->client, 1);
    wl_resource_post_error(resource, toInt(info[2]), "%s", toText(info[3]).c_str());
  }

  void close(const Info&) { destroyDisplay(); }

 private:
  wl_display* display() {
    if (!display_) throw codedError(Env(), "CLOSED", "The server is closed.");
    return display_;
  }

  wl_event_loop* loop() { return wl_display_get_event_loop(display()); }

  void destroySilently() {
    silent_ = true;
    destroyDisplay();
  }

  void destroyDisplay() {
    if (!display_) return;
    wl_display_destroy_clients(display_);
    wl_display_destroy(std::exchange(display_, nullptr));
    objects_.clear();
    // The callbacks hold the JavaScript side, which holds this.
    for (auto* callback :
         {&connected_, &disconnected_, &requested_, &bound_, &isVisible_, &syncRequested_}) {
      callback->Reset();
    }
  }

  Object& remember(Handle handle, const wl_interface* interface, Handle client) {
    return objects_.emplace(handle, Object{*this, handle, interface, client, {}, {}}).first->second;
  }

  Object* find(Handle handle) {
    const auto found = objects_.find(handle);
    return found == objects_.end() ? nullptr : &found->second;
  }

  Client* findClient(Handle handle) {
    const auto found = clients_.find(handle);
    return found == clients_.end() ? nullptr : found->second.get();
  }

  static Handle handleOf(const wl_client* client) {
    wl_listener* gone = wl_client_get_destroy_listener(const_cast<wl_client*>(client), onGone);
    return gone ? Listener<Client>::of(gone).handle : 0;
  }

  template <typename... Numbers>
  bool notify(const Napi::FunctionReference& callback, Numbers... numbers) {
    bool answer = false;
    if (silent_) return answer;
    fromC(Env(), [&] { answer = callback.Call({fromHandle(Env(), numbers)...}).ToBoolean(); });
    return answer;
  }

  static void onClient(wl_listener* listener, void* data) {
    Server& self = Listener<Server>::of(listener);
    auto* connected = static_cast<wl_client*>(data);
    const Handle handle = ++self.lastClient_;
    auto& client = self.clients_[handle];
    client = std::make_unique<Client>(self, connected, handle, onGone, onResource);
    wl_client_add_destroy_listener(connected, &client->gone);
    wl_client_add_resource_created_listener(connected, &client->resourceMade);
    self.takeOverSync(connected);
    pid_t pid;
    uid_t uid;
    gid_t gid;
    wl_client_get_credentials(connected, &pid, &uid, &gid);
    self.notify(self.connected_, handle, pid, uid, gid);
  }

  // libwayland would answer wl_display.sync at once, ahead of requests that JavaScript has queued.
  // wl_resource_set_implementation cannot be used, since it would replace libwayland's destructor.
  void takeOverSync(wl_client* client) {
    auto* head = reinterpret_cast<ResourceHead*>(wl_client_get_object(client, 1));
    displayRequests_ = *static_cast<const struct wl_display_interface*>(head->implementation);
    displayRequests_.sync = onSync;
    head->implementation = &displayRequests_;
  }

  static void onSync(wl_client* client, wl_resource*, uint32_t id) {
    if (!wl_resource_create(client, &wl_callback_interface, 1, id)) {
      return wl_client_post_no_memory(client);
    }
    Client& own = Listener<Client>::of(wl_client_get_destroy_listener(client, onGone));
    own.server.notify(own.server.syncRequested_, own.handle, id);
  }

  // libwayland calls this first, and destroys the client's resources afterwards.
  static void onGone(wl_listener* listener, void*) {
    Client& client = Listener<Client>::of(listener);
    Server& self = client.server;
    const Handle handle = client.handle;
    wl_list_remove(&client.resourceMade.link);
    discardUnread(wl_client_get_fd(client.client));
    self.clients_.erase(handle);
    self.notify(self.disconnected_, handle);
  }

  // Ids are dense, so this bounds the objects that libwayland makes by itself too.
  static void onResource(wl_listener* listener, void* data) {
    Client& client = Listener<Client>::of(listener);
    const uint32_t id = wl_resource_get_id(static_cast<wl_resource*>(data));
    if ((id >= kFirstServerId ? id - kFirstServerId : id) <= client.server.maxObjects_) return;
    constexpr uint32_t kNoMemory = 2;
    wl_resource_post_error(wl_client_get_object(client.client, 1), kNoMemory,
                           "more than %u objects", client.server.maxObjects_);
  }

  static bool onFilter(const wl_client* client, const wl_global* global, void* data) {
    auto& self = *static_cast<Server*>(data);
    const auto* object = static_cast<Object*>(wl_global_get_user_data(global));
    return self.notify(self.isVisible_, handleOf(client), object->handle);
  }

  static void onBind(wl_client* client, void* data, uint32_t version, uint32_t id) {
    const auto& global = *static_cast<Object*>(data);
    global.server.notify(global.server.bound_, handleOf(client), global.handle, version, id);
  }

  static Object* objectOf(wl_resource* resource, const Server& self) {
    // A registry or a callback of libwayland's own has other user data.
    const wl_interface own{wl_resource_get_class(resource), 0, 0, nullptr, 0, nullptr};
    if (!wl_resource_instance_of(resource, &own, &self)) return nullptr;
    return static_cast<Object*>(wl_resource_get_user_data(resource));
  }

  static int onRequest(const void* data, void* target, uint32_t opcode, const wl_message* message,
                       wl_argument* arguments) {
    const auto& self = *static_cast<const Server*>(data);
    Napi::Env env = self.Env();
    const auto convert = [&](char kind, const wl_argument& argument) -> Handle {
      if (kind == 'n') return argument.n;
      auto* resource = reinterpret_cast<wl_resource*>(argument.o);
      const Object* object = resource ? objectOf(resource, self) : nullptr;
      return object ? object->handle : 0;
    };
    const Object& object = *objectOf(static_cast<wl_resource*>(target), self);
    fromC(env, [&] {
      callWithMessage(self.requested_, {object.client, object.handle, opcode}, *message, arguments,
                      convert);
    });
    return 0;
  }

  static void onDestroy(wl_resource* resource) {
    const auto& object = *static_cast<Object*>(wl_resource_get_user_data(resource));
    const Handle handle = object.handle;
    object.server.objects_.erase(handle);
  }

  wl_display* display_ = nullptr;
  uint32_t maxObjects_ = 0;
  Listener<Server> clientMade_;
  struct wl_display_interface displayRequests_ {};
  Napi::FunctionReference connected_, disconnected_, requested_, bound_, isVisible_, syncRequested_;
  std::unordered_map<Handle, std::unique_ptr<Client>> clients_;
  std::unordered_map<Handle, Object> objects_;
  Handle lastClient_ = 0;
  bool silent_ = false;
  AtThreadExit atExit_{Env(), [this] { destroySilently(); }};
};

}  // namespace

void exportServer(Napi::Env env, Napi::Object exports) {
  exports["Server"] =
      Server::DefineClass(env, "Server",
                          {Server::InstanceMethod<&Server::listen>("listen"),
                           Server::InstanceMethod<&Server::adopt>("adopt"),
                           Server::InstanceMethod<&Server::dispatch>("dispatch"),
                           Server::InstanceMethod<&Server::flush>("flush"),
                           Server::InstanceMethod<&Server::isCongested>("isCongested"),
                           Server::InstanceMethod<&Server::disconnect>("disconnect"),
                           Server::InstanceMethod<&Server::nextSerial>("nextSerial"),
                           Server::InstanceMethod<&Server::createGlobal>("createGlobal"),
                           Server::InstanceMethod<&Server::withdrawGlobal>("withdrawGlobal"),
                           Server::InstanceMethod<&Server::destroyGlobal>("destroyGlobal"),
                           Server::InstanceMethod<&Server::createResource>("createResource"),
                           Server::InstanceMethod<&Server::destroyResource>("destroyResource"),
                           Server::InstanceMethod<&Server::resourceId>("resourceId"),
                           Server::InstanceMethod<&Server::post>("post"),
                           Server::InstanceMethod<&Server::finishSync>("finishSync"),
                           Server::InstanceMethod<&Server::postError>("postError"),
                           Server::InstanceMethod<&Server::close>("close")});
}

}  // namespace tsinput
