#pragma once

#include <memory>
#include <utility>

#include "common/js.h"

// An addon must also load in a runtime that lacks these, where ThreadedFdWatcher is used.
#pragma weak uv_close
#pragma weak uv_poll_init
#pragma weak uv_poll_start

namespace tsinput {

// Watches an fd on Node's own event loop, and calls JavaScript while it is ready. The callback may
// close the watcher. `owner` is the JavaScript object that holds it, and lives until then.
class LoopWatcher {
 public:
  LoopWatcher(const Napi::Value& owner, int fd, const Napi::Value& callback)
      : owner_(Napi::Persistent(owner.As<Napi::Object>())),
        callback_(Napi::Persistent(callback.As<Napi::Function>())),
        asyncContext_(env(), "tsinput.FdWatcher") {
    uv_loop_t* loop = nullptr;
    napi_get_uv_event_loop(env(), &loop);
    auto poll = std::make_unique<Poll>();
    if (int error = uv_poll_init(loop, &poll->handle, fd))
      throw systemError(env(), "uv_poll_init", -error);
    poll_ = poll.release();
    poll_->handle.data = poll_;
    poll_->owner = this;
    napi_add_async_cleanup_hook(env(), onEnvironmentExit, poll_, &poll_->cleanup);
  }
  LoopWatcher(const LoopWatcher&) = delete;
  virtual ~LoopWatcher() {
    if (poll_) closePoll(poll_);
  }

  uv_loop_t* loop() const { return poll_->handle.loop; }

  // Chooses what to wait for, as a mask of `uv_poll_event`. Zero stops watching.
  void watch(int events) {
    if (!poll_) return;
    if (int error = uv_poll_start(&poll_->handle, events, onPoll))
      throw systemError(env(), "uv_poll_start", -error);
  }

  void close() {
    if (poll_) closePoll(poll_);
    callback_.Reset();
    owner_.Reset();
  }

 protected:
  Napi::Env env() const { return callback_.Env(); }

  // This runs inside a handle scope.
  virtual void onReady() { call(nullptr); }

  // Calls JavaScript with one argument, or with none if it is null.
  void call(napi_value argument) {
    napi_value result = nullptr;
    if (napi_make_callback(env(), asyncContext_, owner_.Value(), callback_.Value(),
                           argument ? 1 : 0, &argument, &result) != napi_ok) {
      reportUncaught(env());
    }
  }

 private:
  // libuv uses a handle until its close callback, so this outlives the watcher.
  struct Poll {
    uv_poll_t handle;
    LoopWatcher* owner;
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

  static void onPoll(uv_poll_t* handle, int, int) {
    LoopWatcher* self = static_cast<Poll*>(handle->data)->owner;
    Napi::HandleScope scope(self->env());
    self->onReady();
  }

  Napi::ObjectReference owner_;
  Napi::FunctionReference callback_;
  Napi::AsyncContext asyncContext_;
  Poll* poll_ = nullptr;
};

}  // namespace tsinput
