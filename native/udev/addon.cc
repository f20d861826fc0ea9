// The `udev` addon, which lists devices, monitors hotplug and queries the hardware database through
// libudev. src/system/udev.ts declares its types.
#include <libudev.h>
#include <sys/sysmacros.h>

#include <memory>

#include "common/js.h"

namespace tsinput {
namespace {

struct Unref {
  void operator()(udev* object) const { udev_unref(object); }
  void operator()(udev_device* object) const { udev_device_unref(object); }
  void operator()(udev_enumerate* object) const { udev_enumerate_unref(object); }
  void operator()(udev_monitor* object) const { udev_monitor_unref(object); }
  void operator()(udev_hwdb* object) const { udev_hwdb_unref(object); }
};
template <typename Object>
using Owned = std::unique_ptr<Object, Unref>;

template <typename Object>
Owned<Object> require(Napi::Env env, const char* call, Object* object) {
  if (!object) throw systemError(env, call);
  return Owned<Object>(object);
}

const char* orEmpty(const char* text) { return text ? text : ""; }

Napi::Object toObject(Napi::Env env, udev_list_entry* entry) {
  auto object = Napi::Object::New(env);
  for (; entry; entry = udev_list_entry_get_next(entry)) {
    object[udev_list_entry_get_name(entry)] = orEmpty(udev_list_entry_get_value(entry));
  }
  return object;
}

Napi::Value describe(Napi::Env env, const Owned<udev_device>& owned) {
  udev_device* device = owned.get();
  if (!device) return env.Undefined();
  udev_device* parent = udev_device_get_parent_with_subsystem_devtype(device, "input", nullptr);
  auto object = Napi::Object::New(env);
  object["action"] = orEmpty(udev_device_get_action(device));
  object["syspath"] = orEmpty(udev_device_get_syspath(device));
  object["sysname"] = orEmpty(udev_device_get_sysname(device));
  object["node"] = orEmpty(udev_device_get_devnode(device));
  object["major"] = major(udev_device_get_devnum(device));
  object["minor"] = minor(udev_device_get_devnum(device));
  object["initialized"] = udev_device_get_is_initialized(device) > 0;
  object["properties"] = toObject(env, udev_device_get_properties_list_entry(device));
  object["parentProperties"] =
      toObject(env, parent ? udev_device_get_properties_list_entry(parent) : nullptr);
  return object;
}

Napi::Value listDevices(const Napi::CallbackInfo& info) {
  Napi::Env env = info.Env();
  auto context = require(env, "udev_new", udev_new());
  auto scan = require(env, "udev_enumerate_new", udev_enumerate_new(context.get()));
  udev_enumerate_add_match_subsystem(scan.get(), toText(info[0]).c_str());
  udev_enumerate_scan_devices(scan.get());
  auto devices = Napi::Array::New(env);
  for (auto* entry = udev_enumerate_get_list_entry(scan.get()); entry;
       entry = udev_list_entry_get_next(entry)) {
    Owned<udev_device> device(
        udev_device_new_from_syspath(context.get(), udev_list_entry_get_name(entry)));
    if (device) devices[devices.Length()] = describe(env, device);
  }
  return devices;
}

Napi::Value deviceByNumber(const Napi::CallbackInfo& info) {
  auto context = require(info.Env(), "udev_new", udev_new());
  const auto number = static_cast<dev_t>(toInt64(info[0]));
  return describe(info.Env(),
                  Owned<udev_device>(udev_device_new_from_devnum(context.get(), 'c', number)));
}

Napi::Value queryHardwareDatabase(const Napi::CallbackInfo& info) {
  auto context = require(info.Env(), "udev_new", udev_new());
  Owned<udev_hwdb> database(udev_hwdb_new(context.get()));
  if (!database) return info.Env().Undefined();
  return toObject(info.Env(),
                  udev_hwdb_get_properties_list_entry(database.get(), toText(info[0]).c_str(), 0));
}

class Monitor : public Napi::ObjectWrap<Monitor> {
 public:
  explicit Monitor(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    construct([&] {
      context_ = require(info.Env(), "udev_new", udev_new());
      monitor_ = require(info.Env(), "udev_monitor_new_from_netlink",
                         udev_monitor_new_from_netlink(context_.get(), "udev"));
      udev_monitor_filter_add_match_subsystem_devtype(monitor_.get(), toText(info[0]).c_str(),
                                                      nullptr);
      if (int result = udev_monitor_enable_receiving(monitor_.get()); result < 0) {
        monitor_.reset();
        throw systemError(info.Env(), "udev_monitor_enable_receiving", -result);
      }
      info.This().As<Napi::Object>()["fd"] = udev_monitor_get_fd(monitor_.get());
    });
  }

  Napi::Value receive(const Napi::CallbackInfo& info) {
    if (!monitor_) return info.Env().Undefined();
    errno = 0;
    Owned<udev_device> device(udev_monitor_receive_device(monitor_.get()));
    if (!device && errno == ENOBUFS) throw systemError(info.Env(), "udev_monitor_receive_device");
    return describe(info.Env(), device);
  }

  void close(const Napi::CallbackInfo&) { monitor_.reset(); }

 private:
  Owned<udev> context_;
  Owned<udev_monitor> monitor_;
  AtThreadExit atExit_{Env(), [this] { monitor_.reset(); }};
};

Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports["listDevices"] = Napi::Function::New(env, listDevices);
  exports["deviceByNumber"] = Napi::Function::New(env, deviceByNumber);
  exports["queryHardwareDatabase"] = Napi::Function::New(env, queryHardwareDatabase);
  exports["Monitor"] = Monitor::DefineClass(env, "Monitor",
                                            {Monitor::InstanceMethod<&Monitor::receive>("receive"),
                                             Monitor::InstanceMethod<&Monitor::close>("close")});
  return exports;
}

}  // namespace
}  // namespace tsinput

using tsinput::init;
NODE_API_MODULE(udev, init)
