#pragma once

#include <libinput.h>

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "common/unique-fd.h"
#include "libinput/encode.h"
#include "libinput/evdev-tap.h"
#include "libinput/record-queue.h"
#include "libinput/virtual/machine.h"

namespace tsinput {

struct LogLine {
  int priority;
  std::string text;
};

// One libinput path context, on the real machine or on a virtual one.
// Methods take the context's lock, so any thread may call them.
class Context final : private EvdevTap {
 public:
  struct Device {
    int id = 0;
    libinput_device* handle = nullptr;
    std::string path;
    // libinput gets duplicates, so it can close and reopen the device whenever it likes.
    UniqueFd fd;
    ToolList tools;
    const libevdev* evdev = nullptr;
    int lentFd = -1;
    // Down since before libinput opened the device, so it will not report their release.
    std::set<unsigned> inheritedKeys;
    bool removed = false;
  };

  // `machine` is null for live input.
  Context(std::unique_ptr<Machine> machine, bool verbose, bool tracing);
  ~Context();

  libinput* handle() const { return libinput_; }
  uint64_t now() const;
  Machine* machine() const { return machine_.get(); }
  RecordQueue& queue() { return queue_; }
  std::recursive_mutex& mutex() { return mutex_; }

  // False if libinput refuses the device. `said` gets what libinput logged meanwhile.
  bool addDevice(int id, const std::string& path, UniqueFd fd, std::vector<LogLine>& said);
  // Queues the device's last events and its removal.
  void removeDevice(int id);
  // Frees a device whose removal has been read from the queue.
  void forgetDevice(int id);
  Device& device(int id) { return devices_.at(id); }

  // Leaves signalling the queue to the caller.
  void dispatch();
  // Runs `work`, which calls libinput behind this class's back, and queues the events it causes.
  void lend(const std::function<void()>& work);
  std::vector<LogLine> takeLog();

 private:
  template <typename Work>
  void run(Work work, bool signal = true);
  void drain();
  void unplug(Device& device);
  void release(Device& device);
  // Queues a notice, with one payload or none.
  template <typename... Payload>
  void push(Notice notice, int id, uint64_t time, const Payload&... payload);
  int openDevice(const char* path, int flags);
  void onEvdevOpened(const libevdev* evdev) override;
  void onEvdevEvent(const libevdev* evdev, const input_event& event) override;
  void onEvdevDead(const libevdev* evdev) override;
  Device* readThrough(const libevdev* evdev);

  static int openRestricted(const char* path, int flags, void* self);
  static void closeRestricted(int fd, void* self);
  static void onLog(libinput* context, libinput_log_priority priority, const char* format,
                    va_list arguments);

  std::recursive_mutex mutex_;
  std::unique_ptr<Machine> machine_;
  RecordQueue queue_;
  libinput* libinput_ = nullptr;
  std::map<int, Device> devices_;
  std::vector<LogLine> log_;
  const bool tracing_;
  size_t inheritedKeyCount_ = 0;
  bool afterKeyUp_ = false;
  // Set while addDevice runs.
  Device* adding_ = nullptr;
  std::vector<LogLine>* capturedLog_ = nullptr;
};

}  // namespace tsinput
