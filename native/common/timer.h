#pragma once

#include <sys/timerfd.h>

#include <cstdint>

namespace tsinput {

inline int createTimer() { return timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC); }

// Arms a timerfd for `due`, in microseconds of the monotonic clock. This also clears its expiry.
inline void setTimer(int fd, uint64_t due) {
  const itimerspec expiry{
      {}, {static_cast<time_t>(due / 1000000), static_cast<long>(due % 1000000 * 1000)}};
  timerfd_settime(fd, TFD_TIMER_ABSTIME, &expiry, nullptr);
}

}  // namespace tsinput
