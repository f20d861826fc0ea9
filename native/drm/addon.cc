// Modes, dumb buffers and page flips, through libdrm. Typed in src/compositor/display/drm-addon.ts.
#include <xf86drm.h>
#include <xf86drmMode.h>

#include <cmath>
#include <memory>
#include <string_view>
#include <vector>

#include "common/js.h"

namespace tsinput {
namespace {

using Info = Napi::CallbackInfo;

template <typename T>
auto owned(T* pointer, void (*release)(T*)) {
  return std::unique_ptr<T, void (*)(T*)>(pointer, release);
}

// libdrm returns either -1 or minus errno, and sets errno both times.
void require(const Info& info, const char* call, int result) { checked(info.Env(), call, result); }

Napi::Object sizeOf(Napi::Env env, uint32_t width, uint32_t height) {
  auto object = Napi::Object::New(env);
  object["width"] = width;
  object["height"] = height;
  return object;
}

// The rate in hertz, to a thousandth. vrefresh is rounded, and so the same for 59.94 and 60.
double refreshOf(const drmModeModeInfo& mode) {
  double pixels = static_cast<double>(mode.htotal) * mode.vtotal * std::max<int>(mode.vscan, 1);
  if (mode.flags & DRM_MODE_FLAG_INTERLACE) pixels /= 2;
  if (mode.flags & DRM_MODE_FLAG_DBLSCAN) pixels *= 2;
  return pixels > 0 ? std::round(mode.clock * 1e6 / pixels) / 1000 : mode.vrefresh;
}

Napi::Uint8Array blobOf(Napi::Env env, int fd, uint32_t id) {
  const auto blob = owned(drmModeGetPropertyBlob(fd, id), drmModeFreePropertyBlob);
  auto bytes = Napi::Uint8Array::New(env, blob ? blob->length : 0);
  if (bytes.ByteLength() > 0) memcpy(bytes.Data(), blob->data, blob->length);
  return bytes;
}

const char* enumName(const drmModePropertyRes& property, uint64_t value) {
  for (int index = 0; index < property.count_enums; index++) {
    if (property.enums[index].value == value) return property.enums[index].name;
  }
  return "";
}

void addProperties(Napi::Object object, int fd, const drmModeConnector& connector) {
  object["badLink"] = false;
  object["nonDesktop"] = false;
  object["orientation"] = "";
  object["edid"] = Napi::Uint8Array::New(object.Env(), 0);
  for (int index = 0; index < connector.count_props; index++) {
    const auto it = owned(drmModeGetProperty(fd, connector.props[index]), drmModeFreeProperty);
    if (!it) continue;
    const std::string_view name = it->name;
    const uint64_t value = connector.prop_values[index];
    if (name == "link-status") object["badLink"] = value == DRM_MODE_LINK_STATUS_BAD;
    if (name == "non-desktop") object["nonDesktop"] = value != 0;
    if (name == "panel orientation") object["orientation"] = enumName(*it, value);
    if (name == "EDID") object["edid"] = blobOf(object.Env(), fd, static_cast<uint32_t>(value));
  }
}

Napi::Array modesOf(Napi::Env env, const drmModeConnector& connector) {
  auto modes = Napi::Array::New(env);
  for (int index = 0; connector.connection == DRM_MODE_CONNECTED && index < connector.count_modes;
       index++) {
    const drmModeModeInfo& mode = connector.modes[index];
    auto object = sizeOf(env, mode.hdisplay, mode.vdisplay);
    auto raw = Napi::Uint8Array::New(env, sizeof mode);
    memcpy(raw.Data(), &mode, sizeof mode);
    object["refresh"] = refreshOf(mode);
    object["preferred"] = (mode.type & DRM_MODE_TYPE_PREFERRED) != 0;
    object["raw"] = raw;
    modes[modes.Length()] = object;
  }
  return modes;
}

Napi::Value connectors(const Info& info) {
  Napi::Env env = info.Env();
  const int fd = toInt(info[0]);
  const auto card = owned(drmModeGetResources(fd), drmModeFreeResources);
  if (!card) throw systemError(env, "drmModeGetResources");
  auto all = Napi::Array::New(env);
  for (int index = 0; index < card->count_connectors; index++) {
    const auto it = owned(drmModeGetConnector(fd, card->connectors[index]), drmModeFreeConnector);
    if (!it) continue;
    const char* type = drmModeGetConnectorTypeName(it->connector_type);
    const uint32_t possible = drmModeConnectorGetPossibleCrtcs(fd, it.get());
    auto crtcs = Napi::Array::New(env);
    for (int crtc = 0; crtc < card->count_crtcs; crtc++) {
      if (possible >> crtc & 1) crtcs[crtcs.Length()] = card->crtcs[crtc];
    }
    auto object = Napi::Object::New(env);
    object["id"] = it->connector_id;
    object["name"] = (type ? type : "Unknown") + ("-" + std::to_string(it->connector_type_id));
    object["modes"] = modesOf(env, *it);
    object["millimetres"] = sizeOf(env, it->mmWidth, it->mmHeight);
    object["crtcs"] = crtcs;
    addProperties(object, fd, *it);
    all[all.Length()] = object;
  }
  return all;
}

Napi::Value createBuffer(const Info& info) {
  const int fd = toInt(info[0]), width = toInt(info[1]), height = toInt(info[2]);
  uint32_t id = 0, handle = 0, stride = 0;
  uint64_t size = 0, offset = 0;
  require(info, "create a dumb buffer",
          drmModeCreateDumbBuffer(fd, width, height, 32, 0, &handle, &stride, &size));
  if (drmModeMapDumbBuffer(fd, handle, &offset) < 0 ||
      drmModeAddFB(fd, width, height, 24, 32, stride, handle, &id) < 0) {
    const int failure = errno;
    drmModeDestroyDumbBuffer(fd, handle);
    throw systemError(info.Env(), "add a framebuffer", failure);
  }
  auto object = Napi::Object::New(info.Env());
  object["id"] = id;
  object["handle"] = handle;
  object["stride"] = stride;
  object["size"] = static_cast<double>(size);
  object["offset"] = static_cast<double>(offset);
  return object;
}

void destroyBuffer(const Info& info) {
  drmModeRmFB(toInt(info[0]), toInt(info[1]));
  drmModeDestroyDumbBuffer(toInt(info[0]), toInt(info[2]));
}

Napi::Value addFramebuffer(const Info& info) {
  uint32_t id = 0;
  require(info, "add a framebuffer",
          drmModeAddFB(toInt(info[0]), toInt(info[1]), toInt(info[2]), 24, 32, toInt(info[3]),
                       toInt(info[4]), &id));
  return Napi::Number::New(info.Env(), id);
}

Napi::Value exportBuffer(const Info& info) {
  int fd = -1;
  require(info, "export a buffer",
          drmPrimeHandleToFD(toInt(info[0]), toInt(info[1]), DRM_CLOEXEC | DRM_RDWR, &fd));
  return Napi::Number::New(info.Env(), fd);
}

void removeFramebuffer(const Info& info) { drmModeRmFB(toInt(info[0]), toInt(info[1])); }

void blank(const Info& info) {
  const int fd = toInt(info[0]);
  const auto card = owned(drmModeGetResources(fd), drmModeFreeResources);
  for (int index = 0; card && index < card->count_crtcs; index++) {
    drmModeSetCursor(fd, card->crtcs[index], 0, 0, 0);
    drmModeSetCrtc(fd, card->crtcs[index], 0, 0, 0, nullptr, 0, nullptr);
  }
}

void turnOff(const Info& info) {
  require(info, "turn the CRTC off",
          drmModeSetCrtc(toInt(info[0]), toInt(info[1]), 0, 0, 0, nullptr, 0, nullptr));
}

void setMode(const Info& info) {
  auto connector = static_cast<uint32_t>(toInt(info[2]));
  auto raw = info[4].As<Napi::Uint8Array>();
  drmModeModeInfo mode{};
  memcpy(&mode, raw.Data(), std::min(raw.ByteLength(), sizeof mode));
  require(
      info, "set the mode",
      drmModeSetCrtc(toInt(info[0]), toInt(info[1]), toInt(info[3]), 0, 0, &connector, 1, &mode));
}

void flip(const Info& info) {
  void* token = reinterpret_cast<void*>(static_cast<intptr_t>(toInt(info[3])));
  require(info, "flip",
          drmModePageFlip(toInt(info[0]), toInt(info[1]), toInt(info[2]), DRM_MODE_PAGE_FLIP_EVENT,
                          token));
}

Napi::Value readFlips(const Info& info) {
  static thread_local std::vector<intptr_t> done;
  drmEventContext context{};
  context.version = 2;
  context.page_flip_handler = [](int, unsigned, unsigned, unsigned, void* token) {
    done.push_back(reinterpret_cast<intptr_t>(token));
  };
  done.clear();
  drmHandleEvent(toInt(info[0]), &context);
  auto tokens = Napi::Array::New(info.Env());
  for (intptr_t token : done) tokens[tokens.Length()] = static_cast<int32_t>(token);
  return tokens;
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports["connectors"] = Napi::Function::New(env, connectors);
  exports["createBuffer"] = Napi::Function::New(env, createBuffer);
  exports["destroyBuffer"] = Napi::Function::New(env, destroyBuffer);
  exports["addFramebuffer"] = Napi::Function::New(env, addFramebuffer);
  exports["exportBuffer"] = Napi::Function::New(env, exportBuffer);
  exports["removeFramebuffer"] = Napi::Function::New(env, removeFramebuffer);
  exports["blank"] = Napi::Function::New(env, blank);
  exports["turnOff"] = Napi::Function::New(env, turnOff);
  exports["setMode"] = Napi::Function::New(env, setMode);
  exports["flip"] = Napi::Function::New(env, flip);
  exports["readFlips"] = Napi::Function::New(env, readFlips);
  return exports;
}

}  // namespace
}  // namespace tsinput

using tsinput::init;
NODE_API_MODULE(drm, init)
