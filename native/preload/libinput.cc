// Wraps the calls in which libinput reads quirks or input.
//
// A program that runs late would let libinput's timers overtake input that came before them, and a
// tap would become a hold. So a dispatch steps through the times of the frames and timers that are
// due, as a replay does, with libinput's clock set to each in turn.
#include <poll.h>
#include <sys/timerfd.h>

#include <algorithm>
#include <map>

#include "libinput/simulated/hooks.h"
#include "preload/dispatch.h"
#include "preload/interpose.h"
#include "preload/session.h"

struct libinput;
struct libinput_device;

namespace tsinput {
namespace {

constexpr uint64_t kNever = UINT64_MAX;

// The clock and the timerfd of one libinput context.
struct Clock {
  static Clock* current() { return dispatching; }
  static inline thread_local Clock* dispatching = nullptr;

  uint64_t now;
  int timer = -1;
  uint64_t expiry = kNever;
};

int onClockGettime(clockid_t id, timespec* time) {
  if (id != CLOCK_MONOTONIC) return clock_gettime(id, time);
  time->tv_sec = static_cast<time_t>(Clock::current()->now / 1000000);
  time->tv_nsec = static_cast<long>(Clock::current()->now % 1000000 * 1000);
  return 0;
}

int onTimerfdSettime(int fd, int flags, const itimerspec* next, itimerspec* earlier) {
  const uint64_t time = next->it_value.tv_sec * uint64_t{1000000} + next->it_value.tv_nsec / 1000;
  Clock::current()->timer = fd;
  Clock::current()->expiry = time != 0 && (flags & TFD_TIMER_ABSTIME) ? time : kNever;
  return timerfd_settime(fd, flags, next, earlier);
}

void redirectImports() {
  [[maybe_unused]] static const bool redirected = [] {
    try {
      redirectConfiguration();
      // This is never freed, because other threads may still use it while the process exits.
      static const auto* const clock [[maybe_unused]] =
          new Redirection({TSINPUT_HOOK(Clock, "clock_gettime", onClockGettime),
                           TSINPUT_HOOK(Clock, "timerfd_settime", onTimerfdSettime)},
                          {{"libinput.so", {"clock_gettime"}}});
      return true;
    } catch (const CannotRedirect& error) {
      dprintf(STDERR_FILENO, "tsinput: the recorded quirks may not apply: %s.\n", error.what());
      return false;
    }
  }();
}

// Runs a call that may add devices, with the simulated computer's quirks and DMI.
template <typename Call>
auto onSimulatedComputer(Call call) {
  redirectImports();
  SimulatedComputer* computer = &Session::get()->computer();
  // Each context reads the quirks anew.
  computer->quirksPaths = {};
  // A wrapper may have set this, and so do the tools in libinput's build folder.
  const char* directory = getenv("LIBINPUT_QUIRKS_DIR");
  computer->quirks.directory = directory ? directory : "";
  SimulatedComputer::Scope scope(computer);
  return call();
}

// The session's lock guards this, and the caller's own rules keep each clock on one thread.
std::map<libinput*, Clock>& clocks() {
  static auto* const clocks = new std::map<libinput*, Clock>;
  return *clocks;
}

template <typename Dispatch>
int dispatchInSteps(Clock& clock, uint64_t now, Dispatch dispatch) {
  for (;;) {
    const uint64_t timer = clock.expiry > clock.now ? clock.expiry : kNever;
    clock.now = std::min({Session::get()->playedAfter(clock.now), timer, now});
    // A timerfd that is set to the past becomes readable only after an interrupt.
    if (pollfd expired{clock.timer, POLLIN, 0}; clock.now == timer) poll(&expired, 1, 10);
    const int result = dispatch();
    if (result < 0 || clock.now == now) return result;
  }
}

}  // namespace

uint64_t visibleUntil() { return Clock::current() ? Clock::current()->now : kNever; }

INTERPOSE(int, libinput_udev_assign_seat, (libinput * context, const char* seat)) {
  const auto next = NEXT(libinput_udev_assign_seat);
  return onSimulatedComputer([&] { return next(context, seat); });
}

INTERPOSE(libinput_device*, libinput_path_add_device, (libinput * context, const char* path)) {
  const auto next = NEXT(libinput_path_add_device);
  return onSimulatedComputer([&] { return next(context, path); });
}

INTERPOSE(int, libinput_resume, (libinput * context)) {
  const auto next = NEXT(libinput_resume);
  return onSimulatedComputer([&] { return next(context); });
}

INTERPOSE(libinput*, libinput_unref, (libinput * context)) {
  libinput* const left = NEXT(libinput_unref)(context);
  if (Session* session = Session::existing(); session && !left) {
    const Session::Locked lock(*session);
    clocks().erase(context);
  }
  return left;
}

INTERPOSE(int, libinput_dispatch, (libinput * context)) {
  const auto next = NEXT(libinput_dispatch);
  if (!Session::existing()) return next(context);
  uint64_t now;
  SimulatedComputer* computer;
  Clock* clock;
  {
    const auto session = Session::get();
    now = session->beginDispatch();
    computer = &session->computer();
    clock = &clocks().try_emplace(context, Clock{now}).first->second;
  }
  const SimulatedComputer::Scope scope(computer);
  Clock* const outer = std::exchange(Clock::dispatching, clock);
  const int result = dispatchInSteps(*clock, now, [&] { return next(context); });
  Clock::dispatching = outer;
  Session::get()->endDispatch();
  return result;
}

}  // namespace tsinput
