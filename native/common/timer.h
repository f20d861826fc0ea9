#pragma once

#include <sys/timerfd.h>

#include <cstdint>

namespace tsinput {

inline int createTimer() { return timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC); }

// Arms a timerfd for `due`, in microseconds of the monotonic clock. This also clears its expiry.
inline int setTimer(int fd, int64_t due) {
  const itimerspec expiry{{}, {due / 1000000, due % 1000000 * 1000}};
  return timerfd_settime(fd, TFD_TIMER_ABSTIME, &expiry, nullptr);
}

}  // namespace tsinput
