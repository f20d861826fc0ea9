// tsinput-watchdog PID kills its parent, PID, if that hangs or is stopped while it has grabbed
// devices. The kernel then ends the grabs. src/tools/remap/watchdog.ts starts it.
//
// Stdin carries a byte of 1 every second while a device is grabbed, and a 0 once none is.
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

namespace {

// Timeouts are counted, in place of the time, since a suspend freezes both processes while the
// clock runs on. However long that takes, it counts as one.
constexpr int kTimeoutMs = 1500, kMaxTimeouts = 3;

}  // namespace

int main(int argc, char** argv) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, nullptr);
  const pid_t parent = argc == 2 ? atoi(argv[1]) : 0;
  if (parent != getppid()) {
    fputs("tsinput-watchdog is for `tsinput remap` to start.\n", stderr);
    return 2;
  }
  char armed = 0;
  for (int timeouts = 0; timeouts < kMaxTimeouts;) {
    pollfd heartbeat{STDIN_FILENO, POLLIN, 0};
    const int ready = poll(&heartbeat, 1, armed ? kTimeoutMs : -1);
    if (ready == 0) timeouts++;
    if (ready <= 0) continue;
    if (read(STDIN_FILENO, &armed, 1) <= 0) return 0;
    timeouts = 0;
  }
  // The message comes second, since a terminal that takes no output may be why the parent hangs.
  if (parent == getppid()) kill(parent, SIGKILL);
  fputs("tsinput: remap did not respond, so it was killed to free the devices.\n", stderr);
  return 1;
}
