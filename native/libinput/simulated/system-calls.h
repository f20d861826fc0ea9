// Puts the answers of the simulated devices into the forms that libc gives them.
#pragma once

#include <sys/stat.h>

#include <cerrno>

#include "libinput/simulated/computer.h"

namespace tsinput {

// Turns a negative errno into a result of -1, and sets errno.
template <typename Result>
Result withErrno(Result result) {
  if (result >= 0) return result;
  errno = static_cast<int>(-result);
  return -1;
}

// Answers stat(2) for an event node.
inline int describeNode(const UdevDevice& device, struct stat* status) {
  *status = {};
  status->st_mode = S_IFCHR | 0666;
  status->st_nlink = 1;
  status->st_ino = device.number;
  status->st_rdev = device.number;
  return 0;
}

}  // namespace tsinput
