#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "libinput/simulated/kernel-device.h"

struct udev;

namespace tsinput {

using Properties = std::map<std::string, std::string>;

// What a simulated `udev_list_entry*` stands for.
struct UdevEntry {
  std::string name, value;
  const UdevEntry* next = nullptr;
};

// What a simulated `udev_device*` stands for. It lives as long as the computer.
struct UdevDevice {
  std::string syspath, sysname, subsystem, node;
  // Only a device that a monitor has received has an action.
  std::string action;
  dev_t number = 0;
  const UdevEntry *properties = nullptr, *attributes = nullptr;
  const UdevDevice* parent = nullptr;
  KernelDevice* evdev = nullptr;
  bool present = true;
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

// The in-memory evdev nodes, udev database and quirks that libinput is shown. A replay reaches them
// through SimulatedKernel, and another program through the library in native/preload.
class SimulatedComputer {
 public:
  // While a thread is inside a Scope, the redirected imports of libinput are served on that thread.
  class Scope {
   public:
    explicit Scope(SimulatedComputer* computer) : outer_(std::exchange(current_, computer)) {}
    Scope(const Scope&) = delete;
    ~Scope() { current_ = outer_; }

   private:
    SimulatedComputer* outer_;
  };
  static SimulatedComputer* current() { return current_; }

  static constexpr unsigned kInputMajor = 13;
  static constexpr char kDmiSyspath[] = "/sys/devices/virtual/dmi/id";

  SimulatedComputer(const std::string& dmi, Quirks quirks);
  SimulatedComputer(const SimulatedComputer&) = delete;

  Quirks quirks;
  QuirksPaths quirksPaths;
  // A real udev context, which libudev hands back for any simulated device.
  udev* udevContext = nullptr;

  // Creates /dev/input/`sysname` and returns its index. A virtual device has uinput's syspath.
  size_t plug(const std::string& sysname, KernelDevice device, bool isVirtual,
              const Properties& properties, const Properties& parentProperties);
  void unplug(size_t index);
  size_t deviceCount() const { return nodes_.size(); }
  const UdevDevice& node(size_t index) const { return *nodes_.at(index).event; }
  KernelDevice& device(size_t index) { return *node(index).evdev; }

  // These find a device that is plugged in, or return null.
  const UdevDevice* findByNode(std::string_view path) const;
  const UdevDevice* findByNumber(dev_t number) const;
  const UdevDevice* findBySyspath(std::string_view syspath) const;
  const UdevDevice* findBySysname(std::string_view sysname) const;
  // Lists the syspaths of the event nodes, the newest first.
  const UdevEntry* eventNodes() const { return eventNodes_; }

  // Returns one of the files in sysfs that programs read without libudev.
  std::optional<std::string> readSysfs(std::string_view path) const;

 private:
  struct Node {
    UdevDevice *input, *event;
  };

  template <typename Matches>
  const UdevDevice* find(Matches matches) const;
  const UdevEntry* prepend(std::string name, std::string value, const UdevEntry* next);
  const UdevEntry* listOf(const Properties& properties);

  static inline thread_local SimulatedComputer* current_ = nullptr;

  std::deque<KernelDevice> kernelDevices_;
  std::deque<UdevDevice> udevDevices_;
  std::deque<UdevEntry> udevEntries_;
  std::deque<Node> nodes_;
  const UdevEntry* eventNodes_ = nullptr;
};

}  // namespace tsinput
