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
#include "libinput/held-input.h"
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
    // We have removed it from libinput.
    bool removed = false;
    // libinput has announced its removal, which it also does unasked for an unplugged device.
    bool gone = false;

    // Its events are kept from libinput until `releaseDevice`.
    bool held = false;
    // This exists only while a held device is open on the real kernel.
    std::shared_ptr<HeldInput> heldInput;

    // How many times it has been reopened. Each time it gets a new handle, with default settings.
    int generation = 0;
    // libinput's state for it can no longer be trusted, so it is about to be reopened.
    bool stale = false;
    // The context's `buttonEvents_` when it was opened.
    uint64_t buttonEventsAtOpen = 0;
    // The switches that have been reported as on, with bit n for the `libinput_switch` n.
    unsigned switchesOn = 0;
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
  // The device starts out held.
  bool addDevice(int id, const std::string& path, UniqueFd fd, std::vector<LogLine>& messages);
  // Queues the device's last events and its removal.
  void removeDevice(int id);
  // Frees a device whose removal has been read from the queue.
  void freeDevice(int id);
  Device& device(int id) { return devices_.at(id); }

  // Keeps the device's events from libinput, without losing any, while its settings change.
  void holdDevice(int id);
  void releaseDevice(int id);
  // Removes the device from libinput and adds it again, which clears all of libinput's state for
  // it. It keeps its id, is held, and the queue gets a `reopened` notice.
  void reopenDevice(int id);
  // Returns whether libinput's button state for the device may differ from that of a new one. Any
  // device's buttons count, because a touchpad's top buttons act on the TrackPoint.
  bool buttonsUsed(const Device& device) const {
    return device.buttonEventsAtOpen != buttonEvents_;
  }
  // Returns whether the device is present, and is the tablet on which the tool was last seen.
  bool ownsTool(const Device& device, libinput_tablet_tool* tool) const;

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
  // Returns false for a switch event that repeats the state which was reported last.
  bool noteEvent(Device& source, libinput_event* event);
  void dispatchLibinput();
  libinput_device* openInLibinput(Device& device);
  void markStaleAfterClose(Device& closed);
  // Works around the state that libinput leaves behind. It follows each call that may close a
  // device.
  void repair();
  void resumeAfterTabletMode();
  void reopen(Device& device);
  void unplug(Device& device);
  void release(Device& device);
  // Queues a record, with one payload or none.
  template <typename Kind, typename... Payload>
  void push(Kind kind, int id, uint64_t time, const Payload&... payload) {
    Record record(kind, id, time);
    ((record.emplace<Payload>() = payload), ...);
    queue_.push(record);
  }
  static constexpr unsigned switchBit(int number) { return 1u << number; }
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
  uint64_t buttonEvents_ = 0;
  std::map<libinput_tablet_tool*, int> toolOwners_;
  // This is set while libinput reads the events that were kept for a device.
  HeldInput* feeding_ = nullptr;
  Device* reopening_ = nullptr;
  // These two are set only while a device is being added.
  Device* adding_ = nullptr;
  std::vector<LogLine>* capturedLog_ = nullptr;
};

}  // namespace tsinput
