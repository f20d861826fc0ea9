#pragma once

#include <sys/epoll.h>

#include <csetjmp>
#include <map>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "common/unique-fd.h"
#include "libinput/import-patcher.h"
#include "libinput/simulated/computer.h"

namespace tsinput {

// This is thrown in place of an abort() or a failed assertion inside libinput.
struct Aborted : std::runtime_error {
  using runtime_error::runtime_error;
};

// The open files, clock and timers that a replay runs on. While a thread is inside a Scope,
// libinput's calls to libc and libudev on that thread are served from here. All other calls reach
// the real functions.
class SimulatedKernel : public SimulatedComputer {
 public:
  class Scope : SimulatedComputer::Scope {
   public:
    explicit Scope(SimulatedKernel* kernel) : SimulatedComputer::Scope(kernel) {
      if (kernel) redirectImports();
    }
  };
  // Every computer in the addon is a SimulatedKernel.
  static SimulatedKernel* current() {
    return static_cast<SimulatedKernel*>(SimulatedComputer::current());
  }
  // Redirects libinput's imports on the first call, and restores them on later ones. Only the first
  // can throw CannotRedirect.
  static void redirectImports();

  SimulatedKernel(const std::string& dmi, Quirks quirks);
  SimulatedKernel(const SimulatedKernel&) = delete;

  // The simulated monotonic clock, in microseconds.
  uint64_t now = 0;

  int open(const char* path);
  void close(int fd) { openFiles_.erase(fd); }

  struct OpenFile {
    OpenFile(int fd, const UdevDevice& device)
        : placeholder(fd), device(device), client(*device.evdev) {}

    UniqueFd placeholder;
    const UdevDevice& device;
    KernelDevice::Client client;
  };
  OpenFile* fileOf(int fd);

  void setTimer(int fd, uint64_t expiry) { timers_[fd] = expiry; }
  bool isTimer(int fd) const { return timers_.count(fd) != 0; }
  // Returns when the earliest timerfd expires, or zero if none is armed.
  uint64_t nextTimer() const;
  void watch(int fd, epoll_data_t data) { watches_.emplace_back(fd, data); }
  void unwatch(int fd);
  int poll(epoll_event* ready, int capacity);

  // libinput aborts on input that no kernel would give it. Here that throws Aborted instead, as
  // does all later work. `work` must hold nothing with a destructor while it calls libinput.
  template <typename Work>
  void catchAborts(Work work) {
    throwIfAborted();
    struct Reset {
      bool& working;
      ~Reset() { working = false; }
    } reset{working_ = true};
    if (setjmp(abortTarget_) == 0) work();
    throwIfAborted();
  }
  void throwIfAborted() const {
    if (abortReason_[0]) throw Aborted(abortReason_);
  }
  // Jumps back to the running `catchAborts`. It returns only if there is none.
  void unwindAbort(const char* function, const char* assertion);

 private:
  std::map<int, OpenFile> openFiles_;
  std::map<int, uint64_t> timers_;
  std::vector<std::pair<int, epoll_data_t>> watches_;
  bool working_ = false;
  jmp_buf abortTarget_{};
  char abortReason_[256] = "";
};

}  // namespace tsinput
