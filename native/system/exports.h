#pragma once

#include <napi.h>

namespace tsinput {

void exportFdWatcher(Napi::Env env, Napi::Object exports);
void exportUnixSocket(Napi::Env env, Napi::Object exports);

}  // namespace tsinput
