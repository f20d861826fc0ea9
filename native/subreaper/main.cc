// tsinput-subreaper PROGRAM [ARGUMENT...] runs a program, and stays the ancestor of all that it
// starts, even of a daemon. It ends after the last of them, with the program's status.
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <string>

namespace {

constexpr int kCannotRun = 127, kSignalled = 128;

void signalChildren(int number) {
  std::ifstream children("/proc/self/task/" + std::to_string(getpid()) + "/children");
  for (pid_t child; children >> child;) kill(child, number);
}

}  // namespace

int main(int count, char** arguments) {
  sigset_t awaited, earlier;
  sigemptyset(&awaited);
  for (int number : {SIGCHLD, SIGTERM, SIGINT, SIGHUP, SIGUSR1}) sigaddset(&awaited, number);
  sigprocmask(SIG_BLOCK, &awaited, &earlier);
  if (count < 2 || prctl(PR_SET_CHILD_SUBREAPER, 1) < 0) return kCannotRun;

  pid_t program = fork();
  if (program <= 0) {
    sigprocmask(SIG_SETMASK, &earlier, nullptr);
    if (program == 0) execvp(arguments[1], arguments + 1);
    perror(arguments[1]);
    return kCannotRun;
  }

  int result = 0;
  for (int number; sigwait(&awaited, &number) == 0;) {
    // Only SIGTERM is passed on, because the others reach a process group or a name by themselves.
    if (number == SIGTERM && program > 0) kill(program, SIGTERM);
    if (number == SIGTERM && program == 0) signalChildren(SIGTERM);
    int status;
    pid_t ended;
    while ((ended = waitpid(-1, &status, WNOHANG)) > 0) {
      if (ended != program) continue;
      result = WIFEXITED(status) ? WEXITSTATUS(status) : kSignalled + WTERMSIG(status);
      program = 0;
    }
    if (ended < 0) break;
  }
  return result;
}
