// This LD_PRELOAD library makes the FIFOs "mouse", "touch", "tap" and "recorded" in $BENCH_DEVICES
// look like evdev nodes. Only their descriptions are simulated: frames really are written, polled
// and read.
#include <dlfcn.h>
#include <libudev.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <map>
#include <string>

#include "libinput/simulated/kernel-device.h"

struct udev_device {
  const char* name;
  std::map<std::string, std::string> properties;
  tsinput::KernelDevice kernel;
  std::string node{};
  ino_t inode = 0;
};

namespace {

#define REAL(name) reinterpret_cast<decltype(&name)>(dlsym(RTLD_NEXT, #name))

udev* context;

// Reads the file that bench/support/recorded-device.mjs writes, if there is one.
udev_device readRecorded() {
  std::ifstream file(std::string(getenv("BENCH_DEVICES")) + "/recorded.description");
  input_id id{};
  std::string name;
  std::getline(file >> id.bustype >> id.vendor >> id.product >> id.version >> std::ws, name);
  udev_device device{"recorded", {}, {name, id}};
  unsigned type = 0, code = 0;
  input_absinfo axis{};
  for (std::string word, key; file >> word;) {
    if (word == "property" && file >> code) device.kernel.enableProperty(code);
    if (word == "code" && file >> type >> code) device.kernel.enableCode(type, code);
    if (word == "axis" &&
        file >> code >> axis.minimum >> axis.maximum >> axis.fuzz >> axis.flat >> axis.resolution)
      device.kernel.setAxis(code, axis);
    if (word == "udev" && file >> key && file.ignore()) std::getline(file, device.properties[key]);
  }
  return device;
}

udev_device tagged(const char* name, const char* tag, const char* product, uint16_t id) {
  return {name, {{"ID_INPUT", "1"}, {tag, "1"}}, {product, {BUS_USB, 0x1209, id, 1}}};
}

auto& devices() {
  static udev_device all[] = {tagged("mouse", "ID_INPUT_MOUSE", "Mouse", 1),
                              tagged("touch", "ID_INPUT_TOUCHSCREEN", "Touch", 3),
                              tagged("tap", "ID_INPUT_TOUCHPAD", "Touchpad", 4), readRecorded()};
  static const bool described = [] {
    auto& [mouse, touch, tap, recorded] = all;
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
  const auto found = device->properties.find(key);
  return found == device->properties.end() ? nullptr : found->second.c_str();
}
}
