#pragma once

#include <napi.h>

#include <set>

namespace tsinput {

// The fds that this addon has given to one JavaScript thread, which it closes when that thread
// ends. A terminated worker runs no more JavaScript, so its connection to logind would otherwise
// keep the VT for ever.
using OwnedFds = std::set<int>;

inline int trackFd(Napi::Env env, int fd) {
  env.GetInstanceData<OwnedFds>()->insert(fd);
  return fd;
}

void exportDirectCall(Napi::Env env, Napi::Object exports);
void exportFdWatcher(Napi::Env env, Napi::Object exports);
void exportThreadedFdWatcher(Napi::Env env, Napi::Object exports);
void exportUnixSocket(Napi::Env env, Napi::Object exports);

}  // namespace tsinput
