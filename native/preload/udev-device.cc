// Replaces libudev's functions for single devices and for lists.
#include <sys/sysmacros.h>

#include <cerrno>

#include "preload/udev.h"

namespace tsinput {
namespace {

using namespace simulated;

udev_device* orNoDevice(const UdevDevice* device) {
  if (!device) errno = ENODEV;
  return wrap(device);
}

// A link or a device id can lead to a real input device by a name that does not show it.
udev_device* unlessInput(udev_device* device) {
  if (!device || !isInputSyspath(udev_device_get_syspath(device))) return device;
  udev_device_unref(device);
  return orNoDevice(nullptr);
}

}  // namespace

#define FORWARD(Result, name, parameters, arguments, answer) \
  INTERPOSE(Result, name, parameters) {                      \
    if (isHandle(it)) return answer;                         \
    return NEXT(name) arguments;                             \
  }
TSINPUT_UDEV_OBJECT_FUNCTIONS(FORWARD)

INTERPOSE(udev*, udev_device_get_udev, (udev_device * device)) {
  if (!isHandle(device)) return NEXT(udev_device_get_udev)(device);
  // The program may free the context that it found the device with, so this is one of our own.
  static udev* const context = [] {
    std::atomic<void*> cached{nullptr};
    return reinterpret_cast<decltype(&udev_new)>(findNext("udev_new", cached))();
  }();
  return context;
}

INTERPOSE(udev_device*, udev_device_new_from_syspath, (udev * context, const char* syspath)) {
  // Only libinput is shown the recording's DMI.
  const bool isDmi = syspath && SimulatedComputer::current() &&
                     strcmp(syspath, SimulatedComputer::kDmiSyspath) == 0;
  if (isDmi || isInputSyspath(syspath))
    return orNoDevice(Session::get()->computer().findBySyspath(syspath));
  return unlessInput(NEXT(udev_device_new_from_syspath)(context, syspath));
}

INTERPOSE(udev_device*, udev_device_new_from_devnum, (udev * context, char type, dev_t number)) {
  if (type == 'c' && major(number) == SimulatedComputer::kInputMajor)
    return orNoDevice(Session::get()->computer().findByNumber(number));
  return NEXT(udev_device_new_from_devnum)(context, type, number);
}

INTERPOSE(udev_device*, udev_device_new_from_subsystem_sysname,
          (udev * context, const char* subsystem, const char* sysname)) {
  if (subsystem && sysname && strcmp(subsystem, "input") == 0)
    return orNoDevice(Session::get()->computer().findBySysname(sysname));
  return NEXT(udev_device_new_from_subsystem_sysname)(context, subsystem, sysname);
}

INTERPOSE(udev_device*, udev_device_new_from_device_id, (udev * context, const char* id)) {
  if (unsigned kind, number; id && sscanf(id, "c%u:%u", &kind, &number) == 2)
    return interposed_udev_device_new_from_devnum(context, 'c', makedev(kind, number));
  return unlessInput(NEXT(udev_device_new_from_device_id)(context, id));
}

}  // namespace tsinput
