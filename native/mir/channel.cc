#include "channel.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <sys/wait.h>

#include "poller.h"

namespace tsinput {

UniqueFd connectTo(const std::string& path) {
  sockaddr_un address{AF_UNIX, {}};
  if (path.size() >= sizeof address.sun_path)
    throw std::system_error(ENAMETOOLONG, std::generic_category(), path);
  path.copy(address.sun_path, path.size());
  UniqueFd fd(checked("socket", socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)));
  checked(path.c_str(), connect(fd.get(), reinterpret_cast<sockaddr*>(&address), sizeof address));

  // Another user's service could type into this session.
  ucred peer{};
  socklen_t size = sizeof peer;
  checked("getsockopt", getsockopt(fd.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size));
  if (peer.uid != geteuid()) throw std::runtime_error(path + " is another user's service");
  return fd;
}

ServiceProcess::ServiceProcess(std::vector<std::string> command) {
  constexpr int kServiceFd = 3;
  int pair[2];
  checked("socketpair", socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair));
  socket_ = UniqueFd(pair[0]);
  const UniqueFd theirs(pair[1]);
  std::vector<char*> argv;
  for (auto& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, theirs.get(), kServiceFd);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addclosefrom_np(&files, kServiceFd + 1);

  // Mir's threads block signals. The new session keeps the terminal's signals from the service.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSID);

  pid_t pid;
  const int error = posix_spawnp(&pid, argv[0], &files, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::system_error(error, std::generic_category(), command[0]);
  // Without a pidfd, the service still ends when it sees its socket close.
  pidfd_ = UniqueFd(syscall(SYS_pidfd_open, pid, 0));
}

ServiceProcess::~ServiceProcess() {
  if (syscall(SYS_pidfd_send_signal, pidfd_.get(), SIGKILL, nullptr, 0) < 0) return;
  constexpr auto kByPidfd = static_cast<idtype_t>(3);  // glibc names it P_PIDFD from 2.36.
  siginfo_t status;
  while (waitid(kByPidfd, pidfd_.get(), &status, WEXITED) < 0 && errno == EINTR) continue;
}

}  // namespace tsinput
