#include "libinput/shortcut.h"

#include <poll.h>
#include <sys/epoll.h>

#include <system_error>
#include <utility>

#include "common/timer.h"

namespace tsinput {
namespace {

// Microseconds. An 8 kHz mouse that starts just then fills the kernel's buffer in about 5,000.
constexpr uint64_t kPatience = 1800;

bool watch(int epoll, int fd) {
  epoll_event readable{EPOLLIN, {}};
  return epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &readable) == 0;
}

}  // namespace

Shortcut::Shortcut(Context& context)
    : context_(context), epoll_(epoll_create1(EPOLL_CLOEXEC)), deadline_(createTimer()) {
  if (fd() < 0 || deadline_.get() < 0 || !watch(fd(), context.queue().fd()))
    throw std::system_error(errno, std::generic_category(), "epoll");
}

void Shortcut::openWhileUsed(int stop) {
  const int source = libinput_get_fd(context_.handle());
  open_ = true;
  if (watch(fd(), source)) {
    setDeadline(context_.now());
    pollfd fds[] = {{deadline_.get(), POLLIN, 0}, {stop, POLLIN, 0}};
    poll(fds, 2, -1);
    epoll_ctl(fd(), EPOLL_CTL_DEL, source, nullptr);
  }
  open_ = false;
}

void Shortcut::dispatchIfOpen() {
  if (!open_) return;
  read_ = context_.now();
  context_.dispatch();
}

void Shortcut::keepOpen() {
  const uint64_t read = std::exchange(read_, 0);
  if (read == 0) return;
  // For what did not fit in one batch.
  context_.queue().signal();
  const bool fast = read - std::exchange(readBefore_, read) < kShortestInterval;
  if (!fast && context_.queue().empty()) setDeadline(read);
}

void Shortcut::setDeadline(uint64_t lastRead) { setTimer(deadline_.get(), lastRead + kPatience); }

}  // namespace tsinput
