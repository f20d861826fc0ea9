// Replaces libudev's enumeration. The real one still runs, and its matches are also applied to the
// simulated devices, as sd-device-enumerator applies them.
#include <fnmatch.h>

#include <algorithm>

#include "preload/udev.h"

namespace tsinput {
namespace {

using namespace simulated;
using Text = const char*;

struct Enumeration {
  udev_enumerate* real;
  int references = 1;
  std::vector<std::string> subsystems, excludedSubsystems, sysnames;
  // A pair is a name and a pattern for the value.
  std::vector<std::pair<std::string, std::string>> properties, attributes, excludedAttributes;
  std::vector<std::string> parents;
  // No simulated device has a tag, and no real one has a simulated parent.
  bool needsTag = false, hasSimulatedParent = false;
  std::vector<std::string> simulatedResults;
  std::deque<UdevEntry> list;
};

Enumeration* enumerationOf(udev_enumerate* handle) {
  return isHandle(handle) ? fromHandle<Enumeration>(handle) : nullptr;
}

udev_enumerate* realOf(udev_enumerate* handle) {
  return isHandle(handle) ? enumerationOf(handle)->real : handle;
}

bool fits(const std::string& pattern, const std::string& text) {
  return fnmatch(pattern.c_str(), text.c_str(), 0) == 0;
}

template <typename List, typename Test>
bool any(const List& list, Test test) {
  return std::any_of(list.begin(), list.end(), test);
}

bool wantsInput(const Enumeration& enumeration) {
  const auto isInput = [](const std::string& pattern) { return fits(pattern, "input"); };
  return !enumeration.needsTag && !any(enumeration.excludedSubsystems, isInput) &&
         (enumeration.subsystems.empty() || any(enumeration.subsystems, isInput));
}

auto isIn(const UdevEntry* entries) {
  return [entries](const std::pair<std::string, std::string>& match) {
    for (const UdevEntry* entry = entries; entry; entry = entry->next) {
      if (fits(match.first, entry->name) && fits(match.second, entry->value)) return true;
    }
    return false;
  };
}

bool matches(const Enumeration& wanted, const UdevDevice& device) {
  const auto isNamed = [&](const std::string& pattern) { return fits(pattern, device.sysname); };
  const auto isUnder = [&](const std::string& parent) {
    return startsWith(device.syspath + "/", parent + "/");
  };
  return (wanted.sysnames.empty() || any(wanted.sysnames, isNamed)) &&
         (wanted.parents.empty() || any(wanted.parents, isUnder)) &&
         (wanted.properties.empty() || any(wanted.properties, isIn(device.properties))) &&
         std::all_of(wanted.attributes.begin(), wanted.attributes.end(), isIn(device.attributes)) &&
         !any(wanted.excludedAttributes, isIn(device.attributes));
}

void scanSimulated(Enumeration& enumeration) {
  enumeration.simulatedResults.clear();
  if (!wantsInput(enumeration)) return;
  const auto session = Session::get();
  for (size_t index = 0; index < session->computer().deviceCount(); index++) {
    const UdevDevice& node = session->computer().node(index);
    for (const UdevDevice* device : {node.parent, &node}) {
      if (device->present && matches(enumeration, *device))
        enumeration.simulatedResults.push_back(device->syspath);
    }
  }
}

}  // namespace

INTERPOSE(udev_enumerate*, udev_enumerate_new, (udev * context)) {
  udev_enumerate* real = NEXT(udev_enumerate_new)(context);
  if (!real) return nullptr;
  auto* enumeration = new Enumeration;
  enumeration->real = real;
  return toHandle<udev_enumerate>(enumeration);
}

INTERPOSE(udev_enumerate*, udev_enumerate_ref, (udev_enumerate * handle)) {
  if (Enumeration* it = enumerationOf(handle)) it->references++;
  NEXT(udev_enumerate_ref)(realOf(handle));
  return handle;
}

INTERPOSE(udev_enumerate*, udev_enumerate_unref, (udev_enumerate * handle)) {
  NEXT(udev_enumerate_unref)(realOf(handle));
  if (Enumeration* it = enumerationOf(handle); it && --it->references == 0) delete it;
  return nullptr;
}

#define INTERPOSE_MATCH(name, list)                                                          \
  INTERPOSE(int, name, (udev_enumerate * handle, Text pattern)) {                            \
    if (Enumeration* it = enumerationOf(handle); it && pattern) it->list.push_back(pattern); \
    return NEXT(name)(realOf(handle), pattern);                                              \
  }
INTERPOSE_MATCH(udev_enumerate_add_match_subsystem, subsystems)
INTERPOSE_MATCH(udev_enumerate_add_nomatch_subsystem, excludedSubsystems)
INTERPOSE_MATCH(udev_enumerate_add_match_sysname, sysnames)

#define INTERPOSE_VALUE_MATCH(name, list)                                 \
  INTERPOSE(int, name, (udev_enumerate * handle, Text key, Text value)) { \
    if (Enumeration* it = enumerationOf(handle); it && key)               \
      it->list.emplace_back(key, value ? value : "*");                    \
    return NEXT(name)(realOf(handle), key, value);                        \
  }
INTERPOSE_VALUE_MATCH(udev_enumerate_add_match_property, properties)
INTERPOSE_VALUE_MATCH(udev_enumerate_add_match_sysattr, attributes)
INTERPOSE_VALUE_MATCH(udev_enumerate_add_nomatch_sysattr, excludedAttributes)

INTERPOSE(int, udev_enumerate_add_match_tag, (udev_enumerate * handle, Text tag)) {
  if (Enumeration* it = enumerationOf(handle); it && tag) it->needsTag = true;
  return NEXT(udev_enumerate_add_match_tag)(realOf(handle), tag);
}

INTERPOSE(int, udev_enumerate_add_match_parent, (udev_enumerate * handle, udev_device* parent)) {
  if (Enumeration* it = enumerationOf(handle); it && parent) {
    it->parents.push_back(udev_device_get_syspath(parent));
    it->hasSimulatedParent |= isHandle(parent);
  }
  return isHandle(parent) ? 0 : NEXT(udev_enumerate_add_match_parent)(realOf(handle), parent);
}

INTERPOSE(int, udev_enumerate_add_syspath, (udev_enumerate * handle, Text syspath)) {
  Enumeration* it = enumerationOf(handle);
  if (!it || !isInputSyspath(syspath))
    return NEXT(udev_enumerate_add_syspath)(realOf(handle), syspath);
  const UdevDevice* device = Session::get()->computer().findBySyspath(syspath);
  if (device) it->simulatedResults.push_back(device->syspath);
  return device ? 0 : -ENODEV;
}

#define INTERPOSE_UNCHANGED(Result, name) \
  INTERPOSE(Result, name, (udev_enumerate * handle)) { return NEXT(name)(realOf(handle)); }
INTERPOSE_UNCHANGED(udev*, udev_enumerate_get_udev)
INTERPOSE_UNCHANGED(int, udev_enumerate_add_match_is_initialized)
INTERPOSE_UNCHANGED(int, udev_enumerate_scan_subsystems)

INTERPOSE(int, udev_enumerate_scan_devices, (udev_enumerate * handle)) {
  Enumeration* it = enumerationOf(handle);
  if (it) scanSimulated(*it);
  if (it && (it->hasSimulatedParent || it->subsystems == std::vector<std::string>{"input"}))
    return 0;
  const int result = NEXT(udev_enumerate_scan_devices)(realOf(handle));
  // A container may have no sysfs.
  return it && wantsInput(*it) ? 0 : result;
}

INTERPOSE(udev_list_entry*, udev_enumerate_get_list_entry, (udev_enumerate * handle)) {
  udev_list_entry* real = NEXT(udev_enumerate_get_list_entry)(realOf(handle));
  Enumeration* it = enumerationOf(handle);
  if (!it) return real;
  // The lists of earlier calls stay valid.
  const size_t first = it->list.size();
  const auto append = [&](const std::string& syspath) {
    const size_t index = it->list.size();
    it->list.push_back({syspath, ""});
    if (index > first) it->list[index - 1].next = &it->list[index];
  };
  for (; real; real = udev_list_entry_get_next(real)) {
    if (Text syspath = udev_list_entry_get_name(real); !isInputSyspath(syspath)) append(syspath);
  }
  for (const std::string& syspath : it->simulatedResults) append(syspath);
  if (it->list.size() > first) return wrap(&it->list[first]);
  errno = ENODATA;
  return nullptr;
}

}  // namespace tsinput
