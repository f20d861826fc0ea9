#pragma once

#include <sys/epoll.h>
#include <sys/eventfd.h>

#include <cerrno>
#include <chrono>
#include <system_error>

#include "common/timer.h"
#include "common/unique-fd.h"

namespace tsinput {

inline int checked(const char* call, int result) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), call);
  return result;
}

// Combines a socket, a timer and wake-ups into the one fd that Mir's input thread polls. Mir's own
// ReadableFd does not call back when a socket is reset, which would leave keys down.
class Poller {
 public:
  Poller() {
    watch(wakeUp_.get(), EPOLLIN);
    watch(timer_.get(), EPOLLIN);
  }

  int fd() const { return epoll_.get(); }

  // Adds an fd, or changes what it is watched for. Hang-ups and errors are always reported.
  void watch(int fd, uint32_t events) {
    epoll_event event{events, {}};
    if (epoll_ctl(epoll_.get(), EPOLL_CTL_MOD, fd, &event) < 0)
      checked("epoll_ctl", epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, fd, &event));
  }

  void unwatch(int fd) { epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, fd, nullptr); }

  // Causes a dispatch. Only this may be called from any thread.
  void wake() { eventfd_write(wakeUp_.get(), 1); }

  // Causes a dispatch at `time`, in place of an earlier call's.
  void wakeAt(std::chrono::steady_clock::time_point time) {
    setTimer(timer_.get(),
             std::chrono::ceil<std::chrono::microseconds>(time.time_since_epoch()).count());
  }

  // Forgets the wake-ups and the timer.
  void clear() {
    eventfd_t count;
    eventfd_read(wakeUp_.get(), &count);
    setTimer(timer_.get(), 0);
  }

 private:
  UniqueFd epoll_{checked("epoll_create1", epoll_create1(EPOLL_CLOEXEC))};
  UniqueFd wakeUp_{checked("eventfd", eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK))};
  UniqueFd timer_{checked("timerfd_create", createTimer())};
};

}  // namespace tsinput
