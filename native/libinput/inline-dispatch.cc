#include "libinput/inline-dispatch.h"

#include <poll.h>
#include <sys/epoll.h>

#include <system_error>
#include <utility>

#include "common/timer.h"

namespace tsinput {
namespace {

// The reader takes over this many microseconds after JavaScript's last dispatch. An 8 kHz mouse
// that starts just then needs about 5,000 to fill the kernel's buffer.
constexpr uint64_t kTakeoverDelay = 1800;

bool watch(int epoll, int fd) {
  epoll_event readable{EPOLLIN, {}};
  return epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &readable) == 0;
}

}  // namespace

InlineDispatch::InlineDispatch(Context& context)
    : context_(context), epoll_(epoll_create1(EPOLL_CLOEXEC)), deadline_(createTimer()) {
  if (fd() < 0 || deadline_.get() < 0 || !watch(fd(), context.queue().fd()))
    throw std::system_error(errno, std::generic_category(), "epoll");
}

void InlineDispatch::enableWhileSteady(int stop) {
  const int source = libinput_get_fd(context_.handle());
  enabled_ = true;
  if (watch(fd(), source)) {
    setDeadline(context_.now());
    pollfd fds[] = {{deadline_.get(), POLLIN, 0}, {stop, POLLIN, 0}};
    poll(fds, 2, -1);
    epoll_ctl(fd(), EPOLL_CTL_DEL, source, nullptr);
  }
  enabled_ = false;
}

void InlineDispatch::dispatchIfEnabled() {
  if (!enabled_) return;
  dispatchedAt_ = context_.now();
  context_.dispatch();
}

void InlineDispatch::extendDeadline() {
  const uint64_t time = std::exchange(dispatchedAt_, 0);
  if (time == 0) return;
  // Records that did not fit in the batch need another wake-up.
  context_.queue().signal();
  const bool fast = time - std::exchange(previousDispatchAt_, time) < kShortestInterval;
  if (!fast && context_.queue().empty()) setDeadline(time);
}

void InlineDispatch::setDeadline(uint64_t lastDispatch) {
  setTimer(deadline_.get(), lastDispatch + kTakeoverDelay);
}

}  // namespace tsinput
