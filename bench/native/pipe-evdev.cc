// This LD_PRELOAD library makes the FIFOs "mouse", "touch" and "tap" in $BENCH_DEVICES look like
// evdev nodes. Only their descriptions are simulated: frames really are written, polled and read.
#include <dlfcn.h>
#include <libudev.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <cstring>
#include <string>

#include "libinput/simulated/kernel-device.h"

struct udev_device {
  const char* name;
  const char* tag;
  tsinput::KernelDevice kernel;
  std::string node{};
  ino_t inode = 0;
};

namespace {

#define REAL(name) reinterpret_cast<decltype(&name)>(dlsym(RTLD_NEXT, #name))

udev* context;

auto& devices() {
  static udev_device all[] = {{"mouse", "ID_INPUT_MOUSE", {"Mouse", {BUS_USB, 0x1209, 1, 1}}},
                              {"touch", "ID_INPUT_TOUCHSCREEN", {"Touch", {BUS_USB, 0x1209, 3, 1}}},
                              {"tap", "ID_INPUT_TOUCHPAD", {"Touchpad", {BUS_USB, 0x1209, 4, 1}}}};
  static const bool described = [] {
    auto& [mouse, touch, tap] = all;
    for (int code : {BTN_LEFT, BTN_RIGHT}) mouse.kernel.enableCode(EV_KEY, code);
    for (int code : {REL_X, REL_Y}) mouse.kernel.enableCode(EV_REL, code);
    touch.kernel.enableProperty(INPUT_PROP_DIRECT);
    touch.kernel.enableCode(EV_KEY, BTN_TOUCH);
    for (int code :
         {ABS_X, ABS_Y, ABS_MT_SLOT, ABS_MT_POSITION_X, ABS_MT_POSITION_Y, ABS_MT_TRACKING_ID}) {
      touch.kernel.enableCode(EV_ABS, code);
      touch.kernel.setAxis(code, {0, 0, code == ABS_MT_SLOT ? 9 : 4095, 0, 0, 10});
    }
    for (int code : {BTN_LEFT, BTN_TOUCH, BTN_TOOL_FINGER}) tap.kernel.enableCode(EV_KEY, code);
    for (int code : {ABS_X, ABS_Y}) {
      tap.kernel.enableCode(EV_ABS, code);
      tap.kernel.setAxis(code, {0, 0, 4000, 0, 0, 40});
    }
    for (udev_device& device : all) {
      struct stat status {};
      device.node = std::string(getenv("BENCH_DEVICES")) + "/" + device.name;
      REAL(stat)(device.node.c_str(), &status);
      device.inode = status.st_ino;
    }
    return true;
  }();
  static_cast<void>(described);
  return all;
}

template <typename Status>
int reportAsDevice(int result, Status* status) {
  if (result != 0 || !S_ISFIFO(status->st_mode)) return result;
  for (udev_device& device : devices()) {
    if (device.inode != status->st_ino) continue;
    status->st_mode = S_IFCHR | 0660;
    status->st_rdev = makedev(13, &device - devices());
  }
  return result;
}

}  // namespace

extern "C" {

int stat64(const char* path, struct stat64* status) {
  return reportAsDevice(REAL(stat64)(path, status), status);
}
int fstat64(int fd, struct stat64* status) {
  return reportAsDevice(REAL(fstat64)(fd, status), status);
}

int ioctl(int fd, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  struct stat64 status;
  if (_IOC_TYPE(request) != 'E' || fstat64(fd, &status) != 0)
    return REAL(ioctl)(fd, request, argument);
  const int result = devices()[minor(status.st_rdev)].kernel.ioctl(request, argument);
  if (result < 0) errno = -result;
  return result < 0 ? -1 : result;
}

udev_device* udev_device_new_from_devnum(udev* from, char, dev_t number) {
  context = from;
  return &devices()[minor(number)];
}
udev_device* udev_device_new_from_syspath(udev*, const char*) { return nullptr; }
udev_device* udev_device_ref(udev_device* device) { return device; }
udev_device* udev_device_unref(udev_device*) { return nullptr; }
udev_device* udev_device_get_parent(udev_device*) { return nullptr; }
udev* udev_device_get_udev(udev_device*) { return context; }
int udev_device_get_is_initialized(udev_device*) { return 1; }
const char* udev_device_get_devnode(udev_device* device) { return device->node.c_str(); }
const char* udev_device_get_syspath(udev_device* device) { return device->node.c_str(); }
const char* udev_device_get_sysname(udev_device* device) { return device->name; }
const char* udev_device_get_property_value(udev_device* device, const char* key) {
  return strcmp(key, "ID_INPUT") == 0 || strcmp(key, device->tag) == 0 ? "1" : nullptr;
}
}
