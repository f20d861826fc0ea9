// Calls JavaScript while an fd is ready, from Node's own event loop.
#include <memory>
#include <optional>
#include <utility>

#include "common/js.h"
#include "system/exports.h"

// The addon must also load in a runtime that lacks these, where ThreadedFdWatcher is used.
#pragma weak uv_close
#pragma weak uv_poll_init
#pragma weak uv_poll_start

namespace tsinput {
namespace {

class FdWatcher : public Napi::ObjectWrap<FdWatcher> {
 public:
  explicit FdWatcher(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    construct([&] {
      callback_ = Napi::Persistent(info[1].As<Napi::Function>());
      context_.emplace(info.Env(), "tsinput.FdWatcher");
      const int fd = toInt(info[0]);
      uv_loop_t* loop = nullptr;
      napi_get_uv_event_loop(info.Env(), &loop);
      auto poll = std::make_unique<Poll>();
      if (int error = uv_poll_init(loop, &poll->handle, fd)) {
        throw systemError(info.Env(), "uv_poll_init", -error);
      }
      poll_ = poll.release();
      poll_->handle.data = poll_;
      poll_->owner = this;
      napi_add_async_cleanup_hook(info.Env(), onEnvironmentExit, poll_, &poll_->cleanup);
      Ref();
    });
  }

  void watch(const Napi::CallbackInfo& info) {
    if (!poll_) return;
    const int events = (info[0].ToBoolean() ? UV_READABLE : 0) |  //
                       (info[1].ToBoolean() ? UV_WRITABLE : 0);
    if (int error = uv_poll_start(&poll_->handle, events, onReady)) {
      throw systemError(info.Env(), "uv_poll_start", -error);
    }
  }

  void close(const Napi::CallbackInfo&) {
    if (!poll_) return;
    closePoll(poll_);
    callback_.Reset();
    Unref();
  }

 private:
  // libuv uses a handle until its close callback, so this outlives the watcher.
  struct Poll {
    uv_poll_t handle;
    FdWatcher* owner;
    napi_async_cleanup_hook_handle cleanup;
  };

  static void closePoll(Poll* poll) {
    if (!poll->owner) return;
    std::exchange(poll->owner, nullptr)->poll_ = nullptr;
    uv_close(reinterpret_cast<uv_handle_t*>(&poll->handle), [](uv_handle_t* handle) {
      auto* closed = static_cast<Poll*>(handle->data);
      napi_remove_async_cleanup_hook(closed->cleanup);
      delete closed;
    });
  }

  static void onEnvironmentExit(napi_async_cleanup_hook_handle, void* poll) {
    closePoll(static_cast<Poll*>(poll));
  }

  static void onReady(uv_poll_t* handle, int, int) {
    FdWatcher* self = static_cast<Poll*>(handle->data)->owner;
    Napi::Env env = self->Env();
    Napi::HandleScope scope(env);
    napi_value result = nullptr;
    if (napi_make_callback(env, *self->context_, self->Value(), self->callback_.Value(), 0, nullptr,
                           &result) != napi_ok) {
      reportUncaught(env);
    }
  }

  Napi::FunctionReference callback_;
  std::optional<Napi::AsyncContext> context_;
  Poll* poll_ = nullptr;
};

}  // namespace

void exportFdWatcher(Napi::Env env, Napi::Object exports) {
  exports["FdWatcher"] =
      FdWatcher::DefineClass(env, "FdWatcher",
                             {FdWatcher::InstanceMethod<&FdWatcher::watch>("watch"),
                              FdWatcher::InstanceMethod<&FdWatcher::close>("close")});
}

}  // namespace tsinput
