// libwayland, for any protocol. Typed in src/wayland/addon.ts.
#include "wayland/wire.h"

static Napi::Object init(Napi::Env env, Napi::Object exports) {
  tsinput::exportInterfaces(env, exports);
  tsinput::exportServer(env, exports);
  tsinput::exportClient(env, exports);
  return exports;
}

NODE_API_MODULE(wayland, init)
