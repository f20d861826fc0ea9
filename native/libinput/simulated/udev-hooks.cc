// Replaces the functions of <libudev.h> that libinput and libwacom (through GUdev) call. Every
// function that takes a device is covered, because libudev must never see a simulated one.
#include <libudev.h>

#include <cstring>

#include "libinput/simulated/hooks.h"
#include "libinput/simulated/kernel.h"

namespace tsinput {
namespace {

#define HOOK(function, ...)  \
  makeHook<SimulatedKernel>( \
      #function, [] {}, decltype(&function){}, __VA_ARGS__)

UdevDevice& unwrap(udev_device* device) { return *reinterpret_cast<UdevDevice*>(device); }
udev_device* wrap(UdevDevice* device) { return reinterpret_cast<udev_device*>(device); }
const UdevEntry& unwrap(udev_list_entry* entry) { return *reinterpret_cast<UdevEntry*>(entry); }
udev_list_entry* wrap(const UdevEntry* entry) {
  return reinterpret_cast<udev_list_entry*>(const_cast<UdevEntry*>(entry));
}

const char* orNull(const std::string& text) { return text.empty() ? nullptr : text.c_str(); }

const char* lookUp(const Properties& properties, const char* name) {
  const auto found = properties.find(name);
  return found == properties.end() ? nullptr : found->second.c_str();
}

udev_list_entry* listOf(const Properties& properties) {
  const UdevEntry* first = nullptr;
  for (const auto& [name, value] : properties) {
    first = SimulatedKernel::current()->prepend(name, value, first);
  }
  return wrap(first);
}

template <typename Matches>
udev_device* find(udev* context, Matches matches) {
  SimulatedKernel::current()->udevContext = context;
  return wrap(SimulatedKernel::current()->findUdevDevice(matches));
}

}  // namespace

std::vector<Hook*> udevHooks() {
  const auto nothing = [](auto...) { return nullptr; };
  const auto zero = [](auto...) { return 0; };
  using Device = udev_device*;
  using Entry = udev_list_entry*;
  using Text = const char*;

  return {
      HOOK(udev_device_new_from_devnum,
           [](udev* context, char, dev_t number) {
             return find(context, [=](auto& it) { return it.evdev && it.number == number; });
           }),
      HOOK(udev_device_new_from_syspath,
           [](udev* context, Text syspath) {
             return find(context, [=](auto& it) { return it.syspath == syspath; });
           }),
      HOOK(udev_device_new_from_subsystem_sysname,
           [](udev* context, Text, Text sysname) {
             return find(context, [=](auto& it) { return it.sysname == sysname; });
           }),
      HOOK(udev_device_ref, [](Device it) { return it; }),
      HOOK(udev_device_unref, nothing),
      HOOK(udev_device_get_udev, [](Device) { return SimulatedKernel::current()->udevContext; }),
      HOOK(udev_device_get_parent,
           [](Device it) { return it ? wrap(unwrap(it).parent) : nullptr; }),
      HOOK(udev_device_get_parent_with_subsystem_devtype,
           [](Device it, Text subsystem, Text) {
             return strcmp(subsystem, "input") == 0 ? wrap(unwrap(it).parent) : nullptr;
           }),
      HOOK(udev_device_get_syspath, [](Device it) { return unwrap(it).syspath.c_str(); }),
      HOOK(udev_device_get_devpath,
           [](Device it) { return unwrap(it).syspath.c_str() + strlen("/sys"); }),
      HOOK(udev_device_get_sysname, [](Device it) { return unwrap(it).sysname.c_str(); }),
      HOOK(udev_device_get_sysnum,
           [](Device it) { return strpbrk(unwrap(it).sysname.c_str(), "0123456789"); }),
      HOOK(udev_device_get_subsystem, [](Device it) { return orNull(unwrap(it).subsystem); }),
      HOOK(udev_device_get_devnode, [](Device it) { return orNull(unwrap(it).node); }),
      HOOK(udev_device_get_devnum, [](Device it) { return unwrap(it).number; }),
      HOOK(udev_device_get_is_initialized, [](Device) { return 1; }),
      HOOK(udev_device_get_property_value,
           [](Device it, Text name) { return it ? lookUp(unwrap(it).properties, name) : nullptr; }),
      HOOK(udev_device_get_sysattr_value,
           [](Device it, Text name) { return it ? lookUp(unwrap(it).attributes, name) : nullptr; }),
      HOOK(udev_device_get_properties_list_entry,
           [](Device it) { return listOf(unwrap(it).properties); }),
      HOOK(udev_device_get_sysattr_list_entry,
           [](Device it) { return listOf(unwrap(it).attributes); }),
      HOOK(udev_device_get_devlinks_list_entry, nothing),
      HOOK(udev_device_get_tags_list_entry, nothing),
      HOOK(udev_device_get_current_tags_list_entry, nothing),
      HOOK(udev_device_get_action, nothing),
      HOOK(udev_device_get_devtype, nothing),
      HOOK(udev_device_get_driver, nothing),
      HOOK(udev_device_get_seqnum, zero),
      HOOK(udev_device_get_usec_since_initialized, zero),
      HOOK(udev_device_has_tag, zero),
      HOOK(udev_device_has_current_tag, zero),
      HOOK(udev_device_set_sysattr_value, zero),

      HOOK(udev_monitor_new_from_netlink, nothing),
      HOOK(udev_enumerate_scan_devices, zero),
      HOOK(udev_enumerate_get_list_entry,
           [](udev_enumerate*) { return wrap(SimulatedKernel::current()->eventNodes()); }),
      HOOK(udev_list_entry_get_next, [](Entry it) { return wrap(unwrap(it).next); }),
      HOOK(udev_list_entry_get_name, [](Entry it) { return unwrap(it).name.c_str(); }),
      HOOK(udev_list_entry_get_value, [](Entry it) { return unwrap(it).value.c_str(); }),
  };
}

}  // namespace tsinput
