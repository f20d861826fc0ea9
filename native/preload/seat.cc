// Replaces all of libseat with a seat that is always active, and that involves no VT, logind or
// seatd. A GPU is opened with the program's own permissions.
#include <fcntl.h>
#include <linux/major.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/sysmacros.h>

#include "libinput/simulated/system-calls.h"
#include "preload/interpose.h"
#include "preload/session.h"

namespace tsinput {
namespace {

struct Seat;

// This is `struct libseat_seat_listener`.
struct Listener {
  void (*enableSeat)(Seat*, void* data);
  void (*disableSeat)(Seat*, void* data);
};

struct Seat {
  Listener listener;
  void* data;
  // This eventfd is readable until the listener has been told that the seat is enabled.
  UniqueFd pending;
  int lastDeviceId = 0;
};

// Returns whether a path leads, through whatever links, to a real input device or a terminal.
bool belongsToRealSeat(const char* path) {
  struct stat status;
  if (stat(path, &status) < 0 || !S_ISCHR(status.st_mode)) return false;
  const unsigned kind = major(status.st_rdev);
  if (kind == INPUT_MAJOR) return !Session::get()->computer().findByNode(path);
  return kind == TTY_MAJOR || kind == TTYAUX_MAJOR;
}

}  // namespace

INTERPOSE(Seat*, libseat_open_seat, (const Listener* listener, void* data)) {
  UniqueFd pending(eventfd(1, EFD_CLOEXEC | EFD_NONBLOCK));
  return pending.get() < 0 ? nullptr : new Seat{*listener, data, std::move(pending)};
}

INTERPOSE(int, libseat_close_seat, (Seat * seat)) {
  delete seat;
  return 0;
}

INTERPOSE(int, libseat_dispatch, (Seat * seat, int timeout)) {
  if (pollfd pending{seat->pending.get(), POLLIN, 0}; poll(&pending, 1, timeout) < 0)
    return errno == EINTR ? 0 : -1;
  if (eventfd_t count; eventfd_read(seat->pending.get(), &count) < 0) return 0;
  seat->listener.enableSeat(seat, seat->data);
  return 1;
}

INTERPOSE(int, libseat_open_device, (Seat * seat, const char* path, int* fd)) {
  if (belongsToRealSeat(path)) return withErrno(-ENOENT);
  *fd = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
  return *fd < 0 ? -1 : ++seat->lastDeviceId;
}

// The caller closes the fd itself.
INTERPOSE(int, libseat_close_device, (Seat*, int)) { return 0; }
INTERPOSE(int, libseat_disable_seat, (Seat*)) { return 0; }
INTERPOSE(int, libseat_get_fd, (Seat * seat)) { return seat->pending.get(); }
INTERPOSE(const char*, libseat_seat_name, (Seat*)) { return "seat0"; }
INTERPOSE(int, libseat_switch_session, (Seat*, int)) { return withErrno(-ENOTSUP); }

}  // namespace tsinput
