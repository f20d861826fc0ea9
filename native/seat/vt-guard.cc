// vt-guard VT [SESSION]: ends the login session on a VT if its compositor ends while locked.
// src/console/vt-guard.ts starts it. The name leaves out "tsinput" so that `pkill -f tsinput`,
// which kills the compositor, spares it.
//
// Fd 3 is a duplicate of the compositor's connection to logind or seatd. While it is open, the VT
// stays in graphics mode with its keyboard off. Fd 4 carries a byte for each change of the lock,
// 1 for locked and 0 for unlocked, and ends with the compositor. A line on stdout means "ready".
#include <dirent.h>
#include <fcntl.h>
#include <linux/kd.h>
#include <linux/major.h>
#include <linux/vt.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <optional>
#include <string>
#include <vector>

#include "common/unique-fd.h"

namespace {

using tsinput::UniqueFd;

constexpr int kConnection = 3, kLockState = 4;
constexpr int kKeyboardCheckMs = 200;
// The compositor is killed last, so that it can report why it is closing.
constexpr int kCompositorGraceMs = 1000;

struct Process {
  pid_t pid, group, session;
  bool isGetty;
};

// Returns the process if it is alive and has the VT as its controlling terminal.
std::optional<Process> processOn(int vt, pid_t pid) {
  const UniqueFd file(open(("/proc/" + std::to_string(pid) + "/stat").c_str(), O_RDONLY));
  char text[512] = {};
  if (read(file.get(), text, sizeof text - 1) <= 0) return {};
  const char* nameEnd = strrchr(text, ')');
  Process process{pid, 0, 0, false};
  char state;
  unsigned terminal;
  if (!nameEnd ||
      sscanf(nameEnd, ") %c %*d %d %d %u", &state, &process.group, &process.session, &terminal) < 4)
    return {};
  if (state == 'Z' || terminal != makedev(TTY_MAJOR, vt)) return {};
  process.isGetty = nameEnd - text > 5 && strncmp(nameEnd - 5, "getty", 5) == 0;
  return process;
}

// Lists the processes of `session` on the VT. A `session` of zero becomes the one that is found.
// A getty is left out: it is nobody's shell, and it would never end.
std::vector<Process> processesOn(int vt, pid_t& session) {
  std::vector<Process> all;
  DIR* proc = opendir("/proc");
  while (const dirent* entry = proc ? readdir(proc) : nullptr) {
    const auto process = processOn(vt, atoi(entry->d_name));
    if (!process || process->isGetty) continue;
    if (session == 0) session = process->session;
    if (process->session == session) all.push_back(*process);
  }
  if (proc) closedir(proc);
  return all;
}

// After `su`, the VT's node belongs to another user, but /dev/tty still opens.
UniqueFd openVt(int vt) {
  const std::string path = "/dev/tty" + (processOn(vt, getpid()) ? "" : std::to_string(vt));
  return UniqueFd(open(path.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
}

void clearText(int vt) { dprintf(openVt(vt).get(), "\033[m\033[H\033[2J"); }

// Alt+SysRq+R turns the keyboard on again, and so does a logind that stops. What was typed
// meanwhile is discarded, with its echo. Returns false if it is on and cannot be turned off.
bool keepKeyboardOff(int vt) {
  const UniqueFd terminal = openVt(vt);
  int mode = K_OFF;
  ioctl(terminal.get(), KDGKBMODE, &mode);
  if (mode == K_OFF) return true;
  if (ioctl(terminal.get(), KDSKBMODE, K_OFF) < 0 || tcflush(terminal.get(), TCIFLUSH) < 0)
    return false;
  clearText(vt);
  return true;
}

// Returns true when the session must end, and false when the compositor has ended unlocked.
bool watchCompositor(int vt) {
  for (char locked = 0;;) {
    // The connection's messages are the compositor's, so only its hang-up is watched.
    pollfd fds[] = {{kLockState, POLLIN, 0}, {kConnection, 0, 0}};
    if (poll(fds, locked ? 2 : 1, locked ? kKeyboardCheckMs : -1) < 0) continue;
    if (fds[0].revents) {
      if (read(kLockState, &locked, 1) <= 0) return locked;
      // logind and seatd put the VT in text mode when they stop, which nothing can prevent.
      if (locked) clearText(vt);
    } else if (fds[1].revents || !keepKeyboardOff(vt)) {
      return true;
    }
  }
}

// Sends SIGTERM to the rest of the session, such as its daemons. terminate-session would do nothing
// once `login` has exited. The VT is safe without the result, so the kernel reaps the child.
void killLogindSession(const char* id) {
  const char* argv[] = {"loginctl", "--no-ask-password", "kill-session", id, nullptr};
  pid_t child;
  signal(SIGCHLD, SIG_IGN);
  posix_spawnp(&child, argv[0], nullptr, nullptr, const_cast<char**>(argv), environ);
}

// Returns only when the VT is no longer the session's terminal. If a process there is another
// user's and cannot be killed, the VT stays blocked for as long as that process lives.
void endSession(int vt, pid_t session, pid_t compositor, const char* logindId) {
  const auto signalAll = [&](int signal, bool includeCompositor) {
    const auto all = processesOn(vt, session);
    for (const Process& process : all) {
      if (process.group != getpid() && (includeCompositor || process.pid != compositor))
        kill(process.pid, signal);
    }
    // The death of the session's leader takes the terminal from the compositor, and so off the
    // list.
    const bool compositorLives = getppid() == compositor && getsid(compositor) == session &&
                                 kill(compositor, includeCompositor ? signal : 0) == 0;
    return compositorLives || !all.empty();
  };
  // All are stopped first, so that none prints after the clearing or outlives its parent's getty.
  signalAll(SIGSTOP, false);
  clearText(vt);
  signalAll(SIGKILL, false);
  if (logindId) killLogindSession(logindId);
  for (int waitedMs = 0; signalAll(SIGKILL, waitedMs >= kCompositorGraceMs);) {
    const bool early = waitedMs <= kCompositorGraceMs;
    poll(nullptr, 0, early ? 20 : 500);
    if (early) waitedMs += 20;
    // A bus may disconnect a client that does not read.
    char unread[4096];
    while (recv(kConnection, unread, sizeof unread, MSG_DONTWAIT) > 0) continue;
  }
}

}  // namespace

int main(int argc, char** argv) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, nullptr);
  const int vt = argc > 1 ? atoi(argv[1]) : 0;
  // Its own process group escapes a signal to the compositor's job. It stays in the compositor's
  // session, because only a process whose terminal is the VT may set the keyboard mode.
  if (vt < 1 || vt > MAX_NR_CONSOLES || fcntl(kConnection, F_SETFD, FD_CLOEXEC) < 0 ||
      fcntl(kLockState, F_SETFD, FD_CLOEXEC) < 0 || setpgid(0, 0) < 0) {
    fputs("vt-guard is for tsinput's compositor to start.\n", stderr);
    return 2;
  }
  const pid_t compositor = getppid(), session = processOn(vt, getpid()) ? getsid(0) : 0;
  dprintf(STDOUT_FILENO, "\n");
  if (watchCompositor(vt)) endSession(vt, session, compositor, argv[2]);
  return 0;
}
