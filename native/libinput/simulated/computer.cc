#include "libinput/simulated/computer.h"

#include <sys/sysmacros.h>

#include <cstdio>

namespace tsinput {
namespace {

// The kernel's own input devices have lower numbers. So a program that asks logind for a simulated
// device by its number cannot be given a real one.
constexpr unsigned kFirstEventMinor = 1024;

}  // namespace

SimulatedComputer::SimulatedComputer(const std::string& dmi, Quirks quirks)
    : quirks(std::move(quirks)) {
  UdevDevice& firmware = udevDevices_.emplace_back();
  firmware.syspath = kDmiSyspath;
  firmware.properties = listOf({{"MODALIAS", dmi}});
}

size_t SimulatedComputer::plug(const std::string& sysname, KernelDevice device, bool isVirtual,
                               const Properties& properties, const Properties& parentProperties) {
  const size_t index = nodes_.size();
  KernelDevice& evdev = kernelDevices_.emplace_back(std::move(device));

  UdevDevice& parent = udevDevices_.emplace_back();
  parent.sysname = "input" + std::to_string(index);
  // From 1.29, libinput does not debounce or smooth a device that has uinput's path.
  parent.syspath =
      (isVirtual ? "/sys/devices/virtual/input/" : "/sys/devices/platform/tsinput/input/") +
      parent.sysname;
  parent.subsystem = "input";
  parent.properties = listOf(parentProperties);
  parent.attributes = listOf({{"name", evdev.name()}});

  UdevDevice& event = udevDevices_.emplace_back();
  event.sysname = sysname;
  event.syspath = parent.syspath + "/" + sysname;
  event.subsystem = "input";
  event.node = "/dev/input/" + sysname;
  event.number = makedev(kInputMajor, kFirstEventMinor + index);
  event.properties = listOf(properties);
  event.parent = &parent;
  event.evdev = &evdev;
  eventNodes_ = prepend(event.syspath, "", eventNodes_);
  nodes_.push_back({&parent, &event});
  return index;
}

void SimulatedComputer::unplug(size_t index) {
  nodes_.at(index).input->present = false;
  nodes_.at(index).event->present = false;
}

template <typename Matches>
const UdevDevice* SimulatedComputer::find(Matches matches) const {
  for (auto device = udevDevices_.rbegin(); device != udevDevices_.rend(); ++device) {
    if (device->present && matches(*device)) return &*device;
  }
  return nullptr;
}

const UdevDevice* SimulatedComputer::findByNode(std::string_view path) const {
  return find([=](const UdevDevice& it) { return it.evdev && it.node == path; });
}

const UdevDevice* SimulatedComputer::findByNumber(dev_t number) const {
  return find([=](const UdevDevice& it) { return it.evdev && it.number == number; });
}

const UdevDevice* SimulatedComputer::findBySyspath(std::string_view syspath) const {
  return find([=](const UdevDevice& it) {
    return it.syspath == syspath || "/sys/class/" + it.subsystem + "/" + it.sysname == syspath;
  });
}

const UdevDevice* SimulatedComputer::findBySysname(std::string_view sysname) const {
  return find([=](const UdevDevice& it) { return it.sysname == sysname; });
}

std::optional<std::string> SimulatedComputer::readSysfs(std::string_view path) const {
  for (const Node& node : nodes_) {
    const UdevDevice& event = *node.event;
    if (!event.present) continue;
    // libwacom reads a tablet's input properties.
    if (path == "/sys/class/input/" + event.sysname + "/device/properties") {
      char mask[16];
      snprintf(mask, sizeof mask, "%x\n", event.evdev->propertyMask());
      return mask;
    }
    // Mir finds a node's name from its number.
    const std::string majorText = std::to_string(major(event.number));
    const std::string minorText = std::to_string(minor(event.number));
    if (path == "/sys/dev/char/" + majorText + ":" + minorText + "/uevent") {
      return "MAJOR=" + majorText + "\nMINOR=" + minorText + "\nDEVNAME=input/" + event.sysname +
             "\n";
    }
  }
  return std::nullopt;
}

const UdevEntry* SimulatedComputer::prepend(std::string name, std::string value,
                                            const UdevEntry* next) {
  udevEntries_.push_back({std::move(name), std::move(value), next});
  return &udevEntries_.back();
}

const UdevEntry* SimulatedComputer::listOf(const Properties& properties) {
  const UdevEntry* first = nullptr;
  for (const auto& [name, value] : properties) first = prepend(name, value, first);
  return first;
}

}  // namespace tsinput
