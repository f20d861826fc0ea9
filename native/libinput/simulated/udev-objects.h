// Implements the functions of <libudev.h> that take a device or a list entry, for simulated ones.
// All are here, because libudev must never see a simulated object.
#pragma once

#include <libudev.h>

#include <cstdint>
#include <cstring>

#include "libinput/simulated/computer.h"

namespace tsinput::simulated {

// A simulated handle is an address with its lowest bit set, which none of libudev's own has.
inline bool isHandle(const void* pointer) { return reinterpret_cast<uintptr_t>(pointer) & 1; }

template <typename Handle>
Handle* toHandle(const void* object) {
  return object ? reinterpret_cast<Handle*>(reinterpret_cast<uintptr_t>(object) | 1) : nullptr;
}

template <typename Object>
Object* fromHandle(const void* handle) {
  return reinterpret_cast<Object*>(reinterpret_cast<uintptr_t>(handle) & ~uintptr_t{1});
}

inline udev_device* wrap(const UdevDevice* device) { return toHandle<udev_device>(device); }
inline udev_list_entry* wrap(const UdevEntry* entry) { return toHandle<udev_list_entry>(entry); }

// Like libudev's functions, these take null, and answer as for an empty object.
inline const UdevDevice& unwrap(udev_device* device) {
  static const auto* const none = new UdevDevice;
  return device ? *fromHandle<const UdevDevice>(device) : *none;
}
inline const UdevEntry* unwrap(udev_list_entry* entry) {
  return fromHandle<const UdevEntry>(entry);
}

inline const char* orNull(const std::string& text) { return text.empty() ? nullptr : text.c_str(); }

inline const UdevEntry* findEntry(const UdevEntry* entry, const char* name) {
  while (entry && (!name || entry->name != name)) entry = entry->next;
  return entry;
}

inline const char* valueOf(const UdevEntry* entry) {
  return entry ? entry->value.c_str() : nullptr;
}

inline const char* devpathOf(const UdevDevice& device) {
  return device.syspath.empty() ? nullptr : device.syspath.c_str() + strlen("/sys");
}

inline udev_device* parentIn(const UdevDevice& device, const char* subsystem, const char* devtype) {
  return subsystem && strcmp(subsystem, "input") == 0 && !devtype ? wrap(device.parent) : nullptr;
}

}  // namespace tsinput::simulated

// Calls F(result type, name, parameters, arguments, answer) for each function. The object is `it`.
// clang-format off
#define TSINPUT_UDEV_GETTER(F, Result, name, answer) F(Result, name, (udev_device* it), (it), answer)
#define TSINPUT_UDEV_LOOKUP(F, Result, name, answer) \
  F(Result, name, (udev_device* it, const char* key), (it, key), answer)
#define TSINPUT_UDEV_OBJECT_FUNCTIONS(F) \
  TSINPUT_UDEV_GETTER(F, udev_device*, udev_device_ref, it) \
  TSINPUT_UDEV_GETTER(F, udev_device*, udev_device_unref, nullptr) \
  TSINPUT_UDEV_GETTER(F, udev_device*, udev_device_get_parent, wrap(unwrap(it).parent)) \
  TSINPUT_UDEV_GETTER(F, const char*, udev_device_get_syspath, orNull(unwrap(it).syspath)) \
  TSINPUT_UDEV_GETTER(F, const char*, udev_device_get_devpath, devpathOf(unwrap(it))) \
  TSINPUT_UDEV_GETTER(F, const char*, udev_device_get_sysname, unwrap(it).sysname.c_str()) \
  TSINPUT_UDEV_GETTER(F, const char*, udev_device_get_sysnum, strpbrk(unwrap(it).sysname.c_str(), "0123456789")) \
  TSINPUT_UDEV_GETTER(F, const char*, udev_device_get_subsystem, orNull(unwrap(it).subsystem)) \
  TSINPUT_UDEV_GETTER(F, const char*, udev_device_get_devnode, orNull(unwrap(it).node)) \
  TSINPUT_UDEV_GETTER(F, const char*, udev_device_get_action, orNull(unwrap(it).action)) \
  TSINPUT_UDEV_GETTER(F, const char*, udev_device_get_devtype, nullptr) \
  TSINPUT_UDEV_GETTER(F, const char*, udev_device_get_driver, nullptr) \
  TSINPUT_UDEV_GETTER(F, dev_t, udev_device_get_devnum, unwrap(it).number) \
  TSINPUT_UDEV_GETTER(F, int, udev_device_get_is_initialized, 1) \
  TSINPUT_UDEV_GETTER(F, unsigned long long, udev_device_get_seqnum, 0) \
  TSINPUT_UDEV_GETTER(F, unsigned long long, udev_device_get_usec_since_initialized, 0) \
  TSINPUT_UDEV_GETTER(F, udev_list_entry*, udev_device_get_properties_list_entry, wrap(unwrap(it).properties)) \
  TSINPUT_UDEV_GETTER(F, udev_list_entry*, udev_device_get_sysattr_list_entry, wrap(unwrap(it).attributes)) \
  TSINPUT_UDEV_GETTER(F, udev_list_entry*, udev_device_get_devlinks_list_entry, nullptr) \
  TSINPUT_UDEV_GETTER(F, udev_list_entry*, udev_device_get_tags_list_entry, nullptr) \
  TSINPUT_UDEV_GETTER(F, udev_list_entry*, udev_device_get_current_tags_list_entry, nullptr) \
  TSINPUT_UDEV_LOOKUP(F, const char*, udev_device_get_property_value, valueOf(findEntry(unwrap(it).properties, key))) \
  TSINPUT_UDEV_LOOKUP(F, const char*, udev_device_get_sysattr_value, valueOf(findEntry(unwrap(it).attributes, key))) \
  TSINPUT_UDEV_LOOKUP(F, int, udev_device_has_tag, 0) \
  TSINPUT_UDEV_LOOKUP(F, int, udev_device_has_current_tag, 0) \
  F(udev_device*, udev_device_get_parent_with_subsystem_devtype, \
    (udev_device* it, const char* subsystem, const char* devtype), (it, subsystem, devtype), \
    parentIn(unwrap(it), subsystem, devtype)) \
  F(int, udev_device_set_sysattr_value, (udev_device* it, const char* key, const char* value), (it, key, value), 0) \
  F(udev_list_entry*, udev_list_entry_get_next, (udev_list_entry* it), (it), it ? wrap(unwrap(it)->next) : nullptr) \
  F(udev_list_entry*, udev_list_entry_get_by_name, (udev_list_entry* it, const char* key), (it, key), wrap(findEntry(unwrap(it), key))) \
  F(const char*, udev_list_entry_get_name, (udev_list_entry* it), (it), it ? unwrap(it)->name.c_str() : nullptr) \
  F(const char*, udev_list_entry_get_value, (udev_list_entry* it), (it), valueOf(unwrap(it)))
// clang-format on
