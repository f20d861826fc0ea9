#pragma once

#include <sys/stat.h>

#include <deque>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "preload/connection.h"

namespace tsinput {

// Returns the monotonic clock in microseconds.
uint64_t monotonicNow();

// A udev monitor's share of the simulated devices' uevents.
struct UeventQueue {
  // This eventfd is readable while there are uevents.
  UniqueFd readable;
  std::deque<std::pair<uint64_t, const UdevDevice*>> uevents;
};

// The simulated devices of this process. A thread plays what tsinput sends at its time, and wakes
// the program's fds. Every method is called through a Session::Locked.
//
// The fd of a device is one end of a socket pair, which carries only a byte that makes it readable.
// Its inode identifies every duplicate, and the other end sees the last one close.
class Session {
 public:
  class Locked {
   public:
    explicit Locked(Session& session) : session_(session), lock_(session.mutex_) {}
    Session* operator->() const { return &session_; }

   private:
    Session& session_;
    std::unique_lock<std::recursive_mutex> lock_;
  };

  // Connects to tsinput on the first call, and waits for the devices.
  static Locked get();
  // Returns null in a process that has not looked for input devices.
  static Session* existing();

  struct OpenFile {
    OpenFile(size_t index, KernelDevice& device) : index(index), client(device) {}

    size_t index;
    KernelDevice::Client client;
    ino_t inode = 0;
    UniqueFd peer;
    bool signalled = false, sawRemoval = false;
    int emptyReads = 0;
  };

  SimulatedComputer& computer() { return *computer_; }

  // These return a negative errno on failure. `until` hides what has happened after that time.
  int open(const char* path, int flags);
  ssize_t read(OpenFile& file, int fd, void* buffer, size_t size, uint64_t until);
  ssize_t write(OpenFile& file, const void* buffer, size_t size);
  int ioctl(OpenFile& file, unsigned long request, void* argument);
  // Returns the device file that has this status, or null.
  OpenFile* fileOf(const struct stat& status);

  void subscribe(UeventQueue& queue) { monitors_.push_back(&queue); }
  void unsubscribe(UeventQueue& queue);
  const UdevDevice* receiveUevent(UeventQueue& queue, uint64_t until);

  // These enclose a dispatch of libinput. The first plays what is due, and returns the time.
  uint64_t beginDispatch();
  void endDispatch();
  // Returns the first time after `time` at which something was played, or UINT64_MAX.
  uint64_t playedAfter(uint64_t time) const;

 private:
  Session();
  void loop();
  void wakeLoop();
  uint64_t catchUp();
  void schedule(Message message, uint64_t now);
  void play(Message& message);
  void plug(Message& message);
  void unplug(size_t index, uint64_t time);
  void announce(size_t index, const char* action, uint64_t time);
  void reportLeds(size_t index);
  void signal(OpenFile& file);
  void answerSyncs();
  void report(const char* what, size_t index, const std::string& rest = "");

  std::recursive_mutex mutex_;
  Connection connection_;
  std::unique_ptr<SimulatedComputer> computer_;
  UniqueFd wakeup_;

  std::deque<Message> scheduled_;
  // What is added to tsinput's times. It grows whenever a message arrives after its time.
  int64_t offset_ = INT64_MIN;
  std::deque<uint64_t> played_;
  size_t unansweredSyncs_ = 0;
  int dispatches_ = 0;

  std::list<OpenFile> files_;
  // For each device, when it was unplugged, or UINT64_MAX.
  std::vector<uint64_t> unpluggedAt_;
  std::vector<UeventQueue*> monitors_;
  std::deque<UdevDevice> announced_;
};

}  // namespace tsinput
