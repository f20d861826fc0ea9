// Calls JavaScript while an fd is ready, from Node's own event loop.
#include <optional>

#include "common/js.h"
#include "common/loop-watcher.h"
#include "system/exports.h"

namespace tsinput {
namespace {

class FdWatcher : public Napi::ObjectWrap<FdWatcher> {
 public:
  explicit FdWatcher(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    construct([&] { watcher_.emplace(info.This(), toInt(info[0]), info[1]); });
  }

  void watch(const Napi::CallbackInfo& info) {
    watcher_->watch((info[0].ToBoolean() ? UV_READABLE : 0) |
                    (info[1].ToBoolean() ? UV_WRITABLE : 0));
  }

  void close(const Napi::CallbackInfo&) { watcher_->close(); }

 private:
  std::optional<LoopWatcher> watcher_;
};

}  // namespace

void exportFdWatcher(Napi::Env env, Napi::Object exports) {
  exports["FdWatcher"] =
      FdWatcher::DefineClass(env, "FdWatcher",
                             {FdWatcher::InstanceMethod<&FdWatcher::watch>("watch"),
                              FdWatcher::InstanceMethod<&FdWatcher::close>("close")});
}

}  // namespace tsinput
