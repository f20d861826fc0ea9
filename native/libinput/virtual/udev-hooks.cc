// What libinput and libwacom (through GUdev) ask of libudev, answered by the current Machine.
// Every function that takes a device is covered, since libudev must never see a virtual one.
#include <libudev.h>

#include <cstring>
#include <type_traits>

#include "libinput/virtual/hooks.h"
#include "libinput/virtual/machine.h"

namespace tsinput {
namespace {

// Makes a function that calls `real` outside a Machine::Scope, and `answer` inside one.
template <auto real, typename Answer, typename Result, typename... Arguments>
void* either(Result (*)(Arguments...), Answer answer) {
  static const Answer stored = answer;
  return hook(+[](Arguments... arguments) -> Result {
    return Machine::current() ? static_cast<Result>(stored(arguments...)) : real(arguments...);
  });
}
#define ANSWER(function, ...) \
  { #function, either < function>(function, __VA_ARGS__) }

UdevDevice& own(udev_device* device) { return *reinterpret_cast<UdevDevice*>(device); }
udev_device* lend(UdevDevice* device) { return reinterpret_cast<udev_device*>(device); }
const UdevEntry& own(udev_list_entry* entry) { return *reinterpret_cast<UdevEntry*>(entry); }
udev_list_entry* lend(const UdevEntry* entry) {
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
    first = Machine::current()->prepend(name, value, first);
  }
  return lend(first);
}

template <typename Matches>
udev_device* find(udev* context, Matches matches) {
  Machine::current()->udevContext = context;
  return lend(Machine::current()->findUdevDevice(matches));
}

}  // namespace

Hooks udevHooks() {
  const auto nothing = [](auto...) { return nullptr; };
  const auto zero = [](auto...) { return 0; };
  using Device = udev_device*;
  using Entry = udev_list_entry*;
  using Text = const char*;

  return {
      ANSWER(udev_device_new_from_devnum,
             [](udev* context, char, dev_t number) {
               return find(context, [=](auto& it) { return it.kernel && it.number == number; });
             }),
      ANSWER(udev_device_new_from_syspath,
             [](udev* context, Text syspath) {
               return find(context, [=](auto& it) { return it.syspath == syspath; });
             }),
      ANSWER(udev_device_new_from_subsystem_sysname,
             [](udev* context, Text, Text sysname) {
               return find(context, [=](auto& it) { return it.sysname == sysname; });
             }),
      ANSWER(udev_device_ref, [](Device it) { return it; }),
      ANSWER(udev_device_unref, nothing),
      ANSWER(udev_device_get_udev, [](Device) { return Machine::current()->udevContext; }),
      ANSWER(udev_device_get_parent, [](Device it) { return it ? lend(own(it).parent) : nullptr; }),
      ANSWER(udev_device_get_parent_with_subsystem_devtype,
             [](Device it, Text subsystem, Text) {
               return strcmp(subsystem, "input") == 0 ? lend(own(it).parent) : nullptr;
             }),
      ANSWER(udev_device_get_syspath, [](Device it) { return own(it).syspath.c_str(); }),
      ANSWER(udev_device_get_devpath,
             [](Device it) { return own(it).syspath.c_str() + strlen("/sys"); }),
      ANSWER(udev_device_get_sysname, [](Device it) { return own(it).sysname.c_str(); }),
      ANSWER(udev_device_get_sysnum,
             [](Device it) { return strpbrk(own(it).sysname.c_str(), "0123456789"); }),
      ANSWER(udev_device_get_subsystem, [](Device it) { return orNull(own(it).subsystem); }),
      ANSWER(udev_device_get_devnode, [](Device it) { return orNull(own(it).node); }),
      ANSWER(udev_device_get_devnum, [](Device it) { return own(it).number; }),
      ANSWER(udev_device_get_is_initialized, [](Device) { return 1; }),
      ANSWER(udev_device_get_property_value,
             [](Device it, Text name) { return it ? lookUp(own(it).properties, name) : nullptr; }),
      ANSWER(udev_device_get_sysattr_value,
             [](Device it, Text name) { return it ? lookUp(own(it).attributes, name) : nullptr; }),
      ANSWER(udev_device_get_properties_list_entry,
             [](Device it) { return listOf(own(it).properties); }),
      ANSWER(udev_device_get_sysattr_list_entry,
             [](Device it) { return listOf(own(it).attributes); }),
      ANSWER(udev_device_get_devlinks_list_entry, nothing),
      ANSWER(udev_device_get_tags_list_entry, nothing),
      ANSWER(udev_device_get_current_tags_list_entry, nothing),
      ANSWER(udev_device_get_action, nothing),
      ANSWER(udev_device_get_devtype, nothing),
      ANSWER(udev_device_get_driver, nothing),
      ANSWER(udev_device_get_seqnum, zero),
      ANSWER(udev_device_get_usec_since_initialized, zero),
      ANSWER(udev_device_has_tag, zero),
      ANSWER(udev_device_has_current_tag, zero),
      ANSWER(udev_device_set_sysattr_value, zero),

      ANSWER(udev_monitor_new_from_netlink, nothing),
      ANSWER(udev_enumerate_scan_devices, zero),
      ANSWER(udev_enumerate_get_list_entry,
             [](udev_enumerate*) { return lend(Machine::current()->eventNodes()); }),
      ANSWER(udev_list_entry_get_next, [](Entry it) { return lend(own(it).next); }),
      ANSWER(udev_list_entry_get_name, [](Entry it) { return own(it).name.c_str(); }),
      ANSWER(udev_list_entry_get_value, [](Entry it) { return own(it).value.c_str(); }),
  };
}

}  // namespace tsinput
