#include "libinput/reader.h"

#include <poll.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

#include <csignal>
#include <system_error>
#include <utility>

#include "common/timer.h"

namespace tsinput {

namespace {

// Frames that are fewer microseconds apart than this are batched.
constexpr uint64_t kFastInterval = 500;

}  // namespace

Reader::Reader(Context& context, uint64_t motionDelay)
    : context_(context),
      motionDelay_(motionDelay),
      stop_(eventfd(0, EFD_CLOEXEC)),
      timer_(createTimer()),
      epoll_(epoll_create1(EPOLL_CLOEXEC)) {
  if (stop_.get() < 0 || timer_.get() < 0 || epoll_.get() < 0 ||
      watchLibinput(EPOLL_CTL_ADD, EPOLLIN) < 0)
    throw std::system_error(errno, std::generic_category(), "eventfd");
  thread_ = std::thread(&Reader::loop, this);
}

Reader::~Reader() {
  context_.queue().stopWaiting();
  eventfd_write(stop_.get(), 1);
  thread_.join();
}

void Reader::setSuspended(bool suspended) {
  if (std::exchange(suspended_, suspended) != suspended)
    watchLibinput(EPOLL_CTL_MOD, suspended ? 0u : EPOLLIN);
}

int Reader::watchLibinput(int operation, uint32_t events) {
  epoll_event event{events, {}};
  return epoll_ctl(epoll_.get(), operation, libinput_get_fd(context_.handle()), &event);
}

void Reader::loop() {
  pthread_setname_np(pthread_self(), "tsinput-reader");
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);

  RecordQueue& queue = context_.queue();
  pollfd fds[] = {{epoll_.get(), POLLIN, 0}, {stop_.get(), POLLIN, 0}, {timer_.get(), POLLIN, 0}};
  uint64_t lastRead = 0, lastSignal = 0;
  bool batching = false;
  // Past the queue's bound the kernel drops events instead, and libinput then repairs the state.
  while (queue.waitForRoom()) {
    // The timer ends a batch when the motion stops, so it is watched only during one.
    if (poll(fds, batching ? 3 : 2, -1) <= 0) continue;
    if (fds[0].revents) context_.dispatch();
    const uint64_t now = context_.now();
    const bool fast = now - std::exchange(lastRead, now) < kFastInterval;
    if (!fast || now - lastSignal >= motionDelay_ || !queue.onlyMotion()) {
      queue.signal();
      lastSignal = now;
      batching = false;
    } else if (!std::exchange(batching, true)) {
      setTimer(timer_.get(), lastSignal + motionDelay_ + kFastInterval);
    }
  }
}

}  // namespace tsinput
