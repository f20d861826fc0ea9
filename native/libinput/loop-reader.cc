#include "libinput/loop-reader.h"

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "libinput/import-patcher.h"

#pragma weak uv_backend_fd

namespace tsinput {
namespace {

// Suspending and resuming the reader is two system calls. A loop that has waited this many times
// for other things is spared them until the next frame, which then wakes both threads.
constexpr int kMaxWaitsWithoutInput = 1000;

}  // namespace

LoopReader::LoopReader(const Napi::Value& owner, Context& context, Reader& reader,
                       Napi::Float64Array batch, const Napi::Value& onBatch)
    : context_(context),
      reader_(reader),
      libinputFd_(libinput_get_fd(context.handle())),
      libinputWatcher_(*this, owner, libinputFd_, onBatch),
      queueWatcher_(*this, owner, context.queue().fd(), onBatch),
      loopFd_(uv_backend_fd(queueWatcher_.loop())),
      batch_(Napi::Persistent(batch)),
      values_(batch.Data()),
      capacity_(batch.ElementLength()) {
  redirectWait();
}

void LoopReader::setReading(bool reading) {
  if (reading == reading_) return;
  libinputWatcher_.watch(reading ? UV_READABLE : 0);
  queueWatcher_.watch(reading ? UV_READABLE : 0);
  reading_ = reading;
  if (reading) {
    next_ = std::exchange(first_, this);
    return;
  }
  // What was dispatched as the wait ended may not have been delivered yet.
  context_.queue().signal();
  LoopReader** link = &first_;
  while (*link != this) link = &(*link)->next_;
  *link = next_;
}

void LoopReader::close() {
  libinputWatcher_.close();
  queueWatcher_.close();
  setReading(false);
}

void LoopReader::redirectWait() {
  // This is never freed, because other threads may still use it while the process exits.
  [[maybe_unused]] static const auto* const redirection = []() -> Redirection* {
    try {
      return new Redirection(TSINPUT_HOOK(LoopReader, "epoll_pwait", onEpollPwait),
                             reinterpret_cast<const void*>(uv_backend_fd));
    } catch (const CannotRedirect&) {
      return nullptr;
    }
  }();
}

int LoopReader::onEpollPwait(int epoll, epoll_event* events, int capacity, int timeout,
                             const sigset_t* mask) {
  // A thread can run other loops, as spawnSync does. JavaScript is blocked while those wait.
  if (epoll != first_->loopFd_ || timeout == 0)
    return epoll_pwait(epoll, events, capacity, timeout, mask);
  for (LoopReader* it = first_; it; it = it->next_) it->beforeWait();
  const int count = epoll_pwait(epoll, events, capacity, timeout, mask);
  const int error = errno;
  for (LoopReader* it = first_; it; it = it->next_) it->afterWait(events, std::max(count, 0));
  errno = error;
  return count;
}

void LoopReader::beforeWait() {
  if (waitsSinceInput_ == kMaxWaitsWithoutInput) return;
  waitsSinceInput_++;
  reader_.setSuspended(true);
}

void LoopReader::afterWait(const epoll_event* events, int count) {
  // Resuming the reader while a frame is unread would wake it.
  dispatched_ = std::any_of(events, events + count,
                            [this](const epoll_event& it) { return it.data.fd == libinputFd_; });
  if (dispatched_) dispatch();
  reader_.setSuspended(false);
}

void LoopReader::dispatch() {
  if (context_.queue().hasRoom()) context_.dispatch();
}

size_t LoopReader::readBatch() {
  waitsSinceInput_ = 0;
  RecordQueue& queue = context_.queue();
  const size_t length = queue.read(values_, capacity_);
  // Records that did not fit in the batch need another turn of the loop.
  if (length + Record::kMaxLength > capacity_) queue.signal();
  return length;
}

void LoopReader::Watcher::onReady() {
  if (this == &parent_.libinputWatcher_ && !std::exchange(parent_.dispatched_, false))
    parent_.dispatch();
  const size_t length = parent_.readBatch();
  napi_value argument = nullptr;
  if (length > 0 && napi_create_uint32(env(), length, &argument) == napi_ok) call(argument);
  // The batch may have held a password's keys.
  explicit_bzero(parent_.values_, length * sizeof(double));
}

}  // namespace tsinput
