// Replaces the functions of <libudev.h> that libinput and libwacom (through GUdev) call in a
// replay, where every device is a simulated one.
#include "libinput/simulated/hooks.h"
#include "libinput/simulated/udev-objects.h"

// Many of the answers do not depend on the arguments.
#pragma GCC diagnostic ignored "-Wunused-parameter"

namespace tsinput {
namespace {

using namespace simulated;

#define HOOK(function, ...)    \
  makeHook<SimulatedComputer>( \
      #function, [] {}, decltype(&function){}, __VA_ARGS__)
#define OBJECT_HOOK(Result, name, parameters, arguments, answer) \
  HOOK(name, [] parameters -> Result { return answer; }),

SimulatedComputer& computer() { return *SimulatedComputer::current(); }

udev_device* found(udev* context, const UdevDevice* device) {
  computer().udevContext = context;
  return wrap(device);
}

}  // namespace

std::vector<Hook*> udevHooks() {
  using Text = const char*;
  return {HOOK(udev_device_new_from_devnum,
               [](udev* context, char, dev_t number) {
                 return found(context, computer().findByNumber(number));
               }),
          HOOK(udev_device_new_from_syspath,
               [](udev* context, Text syspath) {
                 return found(context, computer().findBySyspath(syspath));
               }),
          HOOK(udev_device_new_from_subsystem_sysname,
               [](udev* context, Text, Text sysname) {
                 return found(context, computer().findBySysname(sysname));
               }),
          HOOK(udev_device_get_udev, [](udev_device*) { return computer().udevContext; }),
          HOOK(udev_monitor_new_from_netlink, [](udev*, Text) { return nullptr; }),
          HOOK(udev_enumerate_scan_devices, [](udev_enumerate*) { return 0; }),
          HOOK(udev_enumerate_get_list_entry,
               [](udev_enumerate*) { return wrap(computer().eventNodes()); }),
          TSINPUT_UDEV_OBJECT_FUNCTIONS(OBJECT_HOOK)};
}

}  // namespace tsinput
