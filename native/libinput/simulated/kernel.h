#pragma once

#include <sys/epoll.h>

#include <csetjmp>
#include <deque>
#include <map>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "common/unique-fd.h"
#include "libinput/import-patcher.h"
#include "libinput/simulated/kernel-device.h"

struct udev;

namespace tsinput {

using Properties = std::map<std::string, std::string>;

// On a simulated kernel, a `udev_list_entry*` points to one of these.
struct UdevEntry {
  std::string name, value;
  const UdevEntry* next = nullptr;
};

// On a simulated kernel, a `udev_device*` points to one of these. It lives as long as the kernel.
struct UdevDevice {
  std::string syspath, sysname, subsystem, node;
  dev_t number = 0;
  Properties properties, attributes;
  UdevDevice* parent = nullptr;
  KernelDevice* evdev = nullptr;
};

// This is thrown in place of an abort() or a failed assertion inside libinput.
struct Aborted : std::runtime_error {
  using runtime_error::runtime_error;
};

// The quirks that libinput is given in place of the computer's own.
struct Quirks {
  // The value of LIBINPUT_QUIRKS_DIR. If it is empty, libinput reads its installed quirks.
  std::string directory;
  // The text of local-overrides.quirks, which libinput reads last.
  std::string overrides;
};

// Where libinput looked for quirks. A path is empty if this libinput did not look there.
struct QuirksPaths {
  std::string data, overrides, runtime;
};

// The in-memory evdev nodes, udev database and clock that a replay runs on. While a thread is
// inside a Scope, libinput's calls to libc and libudev on that thread are served from here. All
// other calls reach the real functions.
class SimulatedKernel {
 public:
  class Scope {
   public:
    explicit Scope(SimulatedKernel* kernel) : outer_(std::exchange(current_, kernel)) {
      if (kernel) redirectImports();
    }
    Scope(const Scope&) = delete;
    ~Scope() { current_ = outer_; }

   private:
    SimulatedKernel* outer_;
  };
  static SimulatedKernel* current() { return current_; }
  // Redirects libinput's imports on the first call, and restores them on later ones. Only the first
  // can throw CannotRedirect.
  static void redirectImports();

  SimulatedKernel(const std::string& dmi, Quirks quirks);
  SimulatedKernel(const SimulatedKernel&) = delete;

  // The simulated monotonic clock, in microseconds.
  uint64_t now = 0;
  const Quirks quirks;
  QuirksPaths quirksPaths;
  // The caller's own udev context, which libudev hands back for any device.
  udev* udevContext = nullptr;

  // Creates /dev/input/`sysname` and returns its index. A virtual device has uinput's syspath.
  size_t plug(const std::string& sysname, KernelDevice device, bool isVirtual,
              Properties properties, Properties parentProperties);
  KernelDevice& device(size_t index) { return kernelDevices_.at(index); }
  int open(const char* path);
  void close(int fd);
  UdevDevice* deviceOfFd(int fd);

  template <typename Matches>
  UdevDevice* findUdevDevice(Matches matches) {
    for (auto device = udevDevices_.rbegin(); device != udevDevices_.rend(); ++device) {
      if (matches(*device)) return &*device;
    }
    return nullptr;
  }
  const UdevEntry* eventNodes() const { return eventNodes_; }
  // Makes a list entry that lives as long as the kernel.
  const UdevEntry* prepend(std::string name, std::string value, const UdevEntry* next);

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
  struct OpenFile {
    UniqueFd placeholder;
    UdevDevice* device;
  };

  static inline thread_local SimulatedKernel* current_ = nullptr;

  std::deque<KernelDevice> kernelDevices_;
  std::deque<UdevDevice> udevDevices_;
  std::deque<UdevEntry> udevEntries_;
  const UdevEntry* eventNodes_ = nullptr;
  std::map<int, OpenFile> openFiles_;
  std::map<int, uint64_t> timers_;
  std::vector<std::pair<int, epoll_data_t>> watches_;
  bool working_ = false;
  jmp_buf abortTarget_{};
  char abortReason_[256] = "";
};

}  // namespace tsinput
