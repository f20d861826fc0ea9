#include "libinput/reader.h"

#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>

#include <csignal>
#include <system_error>
#include <utility>

#include "common/timer.h"

namespace tsinput {

namespace {

constexpr uint64_t kFastInterval = Shortcut::kShortestInterval;
constexpr int kSteadyFrames = 8;

}  // namespace

Reader::Reader(Context& context, uint64_t motionDelay)
    : context_(context),
      motionDelay_(motionDelay),
      stop_(eventfd(0, EFD_CLOEXEC)),
      timer_(createTimer()),
      shortcut_(context) {
  if (stop_.get() < 0 || timer_.get() < 0)
    throw std::system_error(errno, std::generic_category(), "eventfd");
  thread_ = std::thread(&Reader::loop, this);
}

Reader::~Reader() {
  context_.queue().stopWaiting();
  eventfd_write(stop_.get(), 1);
  thread_.join();
}

void Reader::loop() {
  pthread_setname_np(pthread_self(), "tsinput-reader");
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);

  RecordQueue& queue = context_.queue();
  pollfd fds[] = {{libinput_get_fd(context_.handle()), POLLIN, 0},
                  {stop_.get(), POLLIN, 0},
                  {timer_.get(), POLLIN, 0}};
  uint64_t lastRead = 0, lastSignal = 0;
  bool holding = false;
  int steadyFrames = 0;
  // Past the queue's bound the kernel drops events instead, and libinput then repairs the state.
  while (queue.waitForRoom()) {
    // The timer is only for when the motion stops. Outside a hold it is neither watched nor reset.
    if (poll(fds, holding ? 3 : 2, -1) <= 0) continue;
    const bool keepingUp = queue.empty();
    if (fds[0].revents) context_.dispatch();
    const uint64_t now = context_.now();
    const uint64_t interval = now - std::exchange(lastRead, now);
    const bool fast = interval < kFastInterval;
    const bool steady = keepingUp && !fast && interval <= Shortcut::kLongestInterval;
    steadyFrames = steady ? steadyFrames + 1 : 0;
    if (!fast || now - lastSignal >= motionDelay_ || !queue.onlyMotion()) {
      queue.signal();
      lastSignal = now;
      holding = false;
      if (steadyFrames >= kSteadyFrames) shortcut_.openWhileUsed(stop_.get());
    } else if (!std::exchange(holding, true)) {
      setTimer(timer_.get(), lastSignal + motionDelay_ + kFastInterval);
    }
  }
}

}  // namespace tsinput
