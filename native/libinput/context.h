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
#include "libinput/simulated/kernel.h"

namespace tsinput {

struct LogLine {
  int priority;
  std::string text;
};

// A libinput path context, on the real kernel or on a simulated one. It turns libinput's events
// into records in its queue. Its methods take the context's lock, so any thread may call them.
class Context final : private EvdevTap {
 public:
  struct Device {
    int id = 0;
    libinput_device* handle = nullptr;
    std::string path;
    // libinput gets duplicates of this fd, so it can close and reopen the device whenever it likes.
    UniqueFd fd;
    ToolList tools;
    const libevdev* evdev = nullptr;
    // The duplicate that libinput has open, or -1.
    int libinputFd = -1;
    // These keys were down before libinput opened the device, so it will not report their release.
    std::set<unsigned> inheritedKeys;
    bool removed = false;
  };

  // `kernel` is null for live input. With `tracing`, every evdev event is queued too.
  Context(std::unique_ptr<SimulatedKernel> kernel, bool verbose, bool tracing);
  ~Context();

  libinput* handle() const { return libinput_; }
  uint64_t now() const;
  SimulatedKernel* kernel() const { return kernel_.get(); }
  RecordQueue& queue() { return queue_; }
  std::recursive_mutex& mutex() { return mutex_; }

  // Returns false if libinput refuses the device. `messages` gets what libinput logged meanwhile.
  bool addDevice(int id, const std::string& path, UniqueFd fd, std::vector<LogLine>& messages);
  // Queues the device's last events and its removal.
  void removeDevice(int id);
  // Frees a device whose removal has been read from the queue.
  void freeDevice(int id);
  Device& device(int id) { return devices_.at(id); }

  // Calls libinput_dispatch and queues the events. The caller signals the queue.
  void dispatch();
  // Runs `work`, which calls libinput from outside this class, and queues the events it causes.
  void runExternal(const std::function<void()>& work);
  std::vector<LogLine> readLog();

 private:
  // Runs `work` under the lock, with the kernel and the tap in scope, and commits its records.
  template <typename Work>
  void run(Work work, bool signal = true);
  // Moves every event from libinput's queue to ours.
  void drain();
  void unplug(Device& device);
  void release(Device& device);
  // Queues a notice, with one payload or none.
  template <typename... Payload>
  void push(Notice notice, int id, uint64_t time, const Payload&... payload);
  int openDevice(const char* path, int flags);
  void onEvdevOpened(const libevdev* evdev) override;
  void onEvdevEvent(const libevdev* evdev, const input_event& event) override;
  void onEvdevGone(const libevdev* evdev) override;
  Device* deviceOf(const libevdev* evdev);

  static int openRestricted(const char* path, int flags, void* self);
  static void closeRestricted(int fd, void* self);
  static void onLog(libinput* context, libinput_log_priority priority, const char* format,
                    va_list arguments);

  std::recursive_mutex mutex_;
  std::unique_ptr<SimulatedKernel> kernel_;
  RecordQueue queue_;
  libinput* libinput_ = nullptr;
  std::map<int, Device> devices_;
  std::vector<LogLine> log_;
  const bool tracing_;
  size_t inheritedKeyCount_ = 0;
  bool afterKeyUp_ = false;
  // These two are set only while addDevice runs.
  Device* adding_ = nullptr;
  std::vector<LogLine>* capturedLog_ = nullptr;
};

}  // namespace tsinput
