#pragma once

#include <sys/epoll.h>

#include "common/loop-watcher.h"
#include "libinput/context.h"
#include "libinput/reader.h"

namespace tsinput {

// Dispatches libinput on Node's own thread, for the frames that come while its loop is waiting, and
// delivers what the reader thread has queued at other times.
//
// So that a frame wakes only one thread, the reader is suspended for exactly as long as the loop
// waits. libuv has no callback between the end of its wait and the first I/O callback, which may
// block, so its import of epoll_pwait is redirected. If that fails, both threads wake.
// EPOLLEXCLUSIVE cannot do this: the kernel passes evdev's wake-ups to every exclusive watcher.
class LoopReader {
 public:
  // `onBatch` is called with how many doubles have been moved into `batch`, which is then wiped.
  LoopReader(const Napi::Value& owner, Context& context, Reader& reader, Napi::Float64Array batch,
             const Napi::Value& onBatch);

  void setReading(bool reading);
  // Call this before the context or its reader is destroyed.
  void close();

  // Returns the first of this thread's loop readers that are reading.
  static LoopReader* current() { return first_; }

 private:
  class Watcher final : public LoopWatcher {
   public:
    Watcher(LoopReader& parent, const Napi::Value& owner, int fd, const Napi::Value& onBatch)
        : LoopWatcher(owner, fd, onBatch), parent_(parent) {}

   private:
    void onReady() override;
    LoopReader& parent_;
  };

  static void redirectWait();
  static int onEpollPwait(int epoll, epoll_event* events, int capacity, int timeout,
                          const sigset_t* mask);
  void beforeWait();
  void afterWait(const epoll_event* events, int count);
  void dispatch();
  size_t readBatch();

  static inline thread_local LoopReader* first_ = nullptr;
  LoopReader* next_ = nullptr;

  Context& context_;
  Reader& reader_;
  const int libinputFd_;
  Watcher libinputWatcher_, queueWatcher_;
  const int loopFd_;
  const Napi::Reference<Napi::Float64Array> batch_;
  double* const values_;
  const size_t capacity_;
  bool reading_ = false;
  // libinput was dispatched as the wait ended, so the watcher need not do it again.
  bool dispatched_ = false;
  int waitsSinceInput_ = 0;
};

}  // namespace tsinput
