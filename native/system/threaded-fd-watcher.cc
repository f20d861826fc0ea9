// Calls JavaScript while an fd is ready, for a runtime whose event loop is not libuv's. A thread
// waits for the fd, and wakes the loop through a thread-safe function.
#include <poll.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

#include <csignal>
#include <memory>
#include <system_error>
#include <thread>
#include <utility>

#include "common/js.h"
#include "common/unique-fd.h"
#include "system/exports.h"

namespace tsinput {
namespace {

// The JavaScript object and the thread-safe function share this, since either may be freed first.
// Only `wait` runs on the thread.
class Watch {
 public:
  static std::shared_ptr<Watch> start(const Napi::CallbackInfo& info) {
    Napi::Env env = info.Env();
    auto watch = std::make_shared<Watch>(env, toInt(info[0]));
    auto share = std::make_unique<std::shared_ptr<Watch>>(watch);
    const napi_status status = napi_create_threadsafe_function(
        env, info[1], nullptr, Napi::String::New(env, "tsinput.FdWatcher"), 0, 1, share.get(),
        onFinalize, watch.get(), onReady, &watch->wake_);
    if (status != napi_ok) throw Napi::Error::New(env);
    share.release();
    napi_unref_threadsafe_function(env, watch->wake_);
    try {
      watch->thread_ = std::thread(&Watch::wait, watch.get());
    } catch (const std::system_error& error) {
      watch->close();
      throw systemError(env, "pthread_create", error.code().value());
    }
    napi_add_env_cleanup_hook(env, onEnvironmentExit, watch.get());
    return watch;
  }

  Watch(Napi::Env env, int fd)
      : env_(env),
        fd_(fd),
        epoll_(checked(env, "epoll_create1", epoll_create1(EPOLL_CLOEXEC))),
        stop_(checked(env, "eventfd", eventfd(0, EFD_CLOEXEC))) {
    checked(env, "epoll_ctl", control(EPOLL_CTL_ADD, stop_.get(), EPOLLIN));
    checked(env, "epoll_ctl", control(EPOLL_CTL_ADD, fd, EPOLLONESHOT));
  }

  void setEvents(uint32_t events) {
    if (!thread_.joinable() || std::exchange(events_, events) == events) return;
    (events ? napi_ref_threadsafe_function : napi_unref_threadsafe_function)(env_, wake_);
    rearm();
  }

  void close() {
    stopThread();
    if (wake_) napi_release_threadsafe_function(std::exchange(wake_, nullptr), napi_tsfn_release);
  }

 private:
  int control(int operation, int fd, uint32_t events) {
    epoll_event event{events, {}};
    event.data.fd = fd;
    return epoll_ctl(epoll_.get(), operation, fd, &event);
  }

  // Each arming reports once, so the thread sleeps until JavaScript has had its turn.
  void rearm() {
    if (events_) control(EPOLL_CTL_MOD, fd_, events_ | EPOLLONESHOT);
  }

  void wait() {
    pthread_setname_np(pthread_self(), "tsinput-watcher");
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
    for (epoll_event event{};;) {
      if (epoll_wait(epoll_.get(), &event, 1, -1) <= 0) continue;
      if (event.data.fd == stop_.get()) return;
      if (napi_call_threadsafe_function(wake_, nullptr, napi_tsfn_nonblocking) != napi_ok) return;
    }
  }

  void stopThread(bool hasCleanupHook = true) {
    if (!thread_.joinable()) return;
    if (hasCleanupHook) napi_remove_env_cleanup_hook(env_, onEnvironmentExit, this);
    eventfd_write(stop_.get(), 1);
    thread_.join();
    events_ = 0;
    epoll_ = UniqueFd();
    stop_ = UniqueFd();
  }

  static void onEnvironmentExit(void* watch) { static_cast<Watch*>(watch)->stopThread(false); }

  static void onFinalize(napi_env, void* data, void*) {
    const std::unique_ptr<std::shared_ptr<Watch>> share(static_cast<std::shared_ptr<Watch>*>(data));
    (*share)->stopThread();
    (*share)->wake_ = nullptr;
  }

  static void onReady(napi_env env, napi_value callback, void* context, void*) {
    if (!env) return;
    Watch& self = *static_cast<Watch*>(context);
    // JavaScript may have drained the fd, or lost interest, since the thread saw it.
    pollfd watched{self.fd_, static_cast<short>(self.events_), 0};
    const bool ready = self.events_ && poll(&watched, 1, 0) > 0;
    napi_value receiver = nullptr, result = nullptr;
    napi_get_undefined(env, &receiver);
    const bool failed =
        ready && napi_call_function(env, receiver, callback, 0, nullptr, &result) != napi_ok;
    self.rearm();
    if (failed) reportUncaught(env);
  }

  const napi_env env_;
  const int fd_;
  UniqueFd epoll_, stop_;
  uint32_t events_ = 0;
  napi_threadsafe_function wake_ = nullptr;
  std::thread thread_;
};

class ThreadedFdWatcher : public Napi::ObjectWrap<ThreadedFdWatcher> {
 public:
  explicit ThreadedFdWatcher(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    construct([&] { watch_ = Watch::start(info); });
  }

  void watch(const Napi::CallbackInfo& info) {
    watch_->setEvents((info[0].ToBoolean() ? POLLIN : 0) | (info[1].ToBoolean() ? POLLOUT : 0));
  }

  void close(const Napi::CallbackInfo&) { watch_->close(); }

 private:
  std::shared_ptr<Watch> watch_;
};

}  // namespace

void exportThreadedFdWatcher(Napi::Env env, Napi::Object exports) {
  using Watcher = ThreadedFdWatcher;
  exports["ThreadedFdWatcher"] =
      Watcher::DefineClass(env, "ThreadedFdWatcher",
                           {Watcher::InstanceMethod<&Watcher::watch>("watch"),
                            Watcher::InstanceMethod<&Watcher::close>("close")});
}

}  // namespace tsinput
