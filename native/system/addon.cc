// The `system` addon, which has the system calls that Node lacks. src/system/system-addon.ts
// declares its types and documents each function.
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/js.h"
#include "common/timer.h"
#include "system/exports.h"

namespace tsinput {
namespace {

Napi::Value number(const Napi::CallbackInfo& info, const char* call, int result) {
  return Napi::Number::New(info.Env(), checked(info.Env(), call, result));
}

Napi::Value newFd(const Napi::CallbackInfo& info, const char* call, int result) {
  return Napi::Number::New(info.Env(), trackFd(info.Env(), checked(info.Env(), call, result)));
}

void disown(const Napi::CallbackInfo& info) {
  info.Env().GetInstanceData<OwnedFds>()->erase(toInt(info[0]));
}

void closeAll(void* fds) {
  for (int fd : std::exchange(*static_cast<OwnedFds*>(fds), {})) close(fd);
}

Napi::Value openFd(const Napi::CallbackInfo& info) {
  const std::string path = toText(info[0]);
  return newFd(info, path.c_str(), open(path.c_str(), toInt(info[1]) | O_CLOEXEC | O_NOCTTY));
}

void closeFd(const Napi::CallbackInfo& info) {
  disown(info);
  checked(info.Env(), "close", close(toInt(info[0])));
}

Napi::Value readFd(const Napi::CallbackInfo& info) {
  const int fd = toInt(info[0]);
  auto into = info[1].As<Napi::Uint8Array>();
  const ssize_t length = info[2].IsNumber()
                             ? pread(fd, into.Data(), into.ByteLength(), toInt64(info[2]))
                             : read(fd, into.Data(), into.ByteLength());
  return Napi::Number::New(info.Env(), checked(info.Env(), "read", length));
}

void writeFd(const Napi::CallbackInfo& info) {
  const int fd = toInt(info[0]);
  auto bytes = info[1].As<Napi::Uint8Array>();
  for (size_t done = 0; done < bytes.ByteLength();) {
    const ssize_t length = write(fd, bytes.Data() + done, bytes.ByteLength() - done);
    if (length >= 0 || errno != EINTR) done += checked(info.Env(), "write", length);
  }
}

Napi::Value writeSome(const Napi::CallbackInfo& info) {
  const int fd = toInt(info[0]);
  auto bytes = info[1].As<Napi::Uint8Array>();
  ssize_t length = send(fd, bytes.Data(), bytes.ByteLength(), MSG_DONTWAIT | MSG_NOSIGNAL);
  if (length < 0 && errno == ENOTSOCK) length = write(fd, bytes.Data(), bytes.ByteLength());
  if (length < 0 && errno == EAGAIN) length = 0;
  return Napi::Number::New(info.Env(), checked(info.Env(), "write", length));
}

Napi::Value createPipe(const Napi::CallbackInfo& info) {
  int fds[2];
  checked(info.Env(), "pipe2", pipe2(fds, O_CLOEXEC));
  for (int fd : fds) trackFd(info.Env(), fd);
  auto ends = Napi::Array::New(info.Env());
  for (int fd : fds) ends[ends.Length()] = fd;
  return ends;
}

void truncateFd(const Napi::CallbackInfo& info) {
  checked(info.Env(), "ftruncate", ftruncate(toInt(info[0]), toInt64(info[1])));
}

Napi::Value isFile(const Napi::CallbackInfo& info) {
  struct stat status {};
  checked(info.Env(), "fstat", fstat(toInt(info[0]), &status));
  return Napi::Boolean::New(info.Env(), S_ISREG(status.st_mode));
}

Napi::Value duplicateFd(const Napi::CallbackInfo& info) {
  return newFd(info, "dup", fcntl(toInt(info[0]), F_DUPFD_CLOEXEC, 0));
}

Napi::Value isReadable(const Napi::CallbackInfo& info) {
  pollfd watched{toInt(info[0]), POLLIN, 0};
  return Napi::Boolean::New(info.Env(), poll(&watched, 1, 0) > 0 && (watched.revents & POLLIN));
}

Napi::Value isOpen(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), fcntl(toInt(info[0]), F_GETFD) >= 0);
}

Napi::Value createMemoryFile(const Napi::CallbackInfo& info) {
  return newFd(info, "memfd_create",
               memfd_create(toText(info[0]).c_str(), MFD_CLOEXEC | MFD_ALLOW_SEALING));
}

void seal(const Napi::CallbackInfo& info) {
  checked(
      info.Env(), "fcntl",
      fcntl(toInt(info[0]), F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE | F_SEAL_SEAL));
}

Napi::Value callIoctl(const Napi::CallbackInfo& info) {
  const int fd = toInt(info[0]);
  const auto request = static_cast<unsigned long>(toInt64(info[1]));
  if (info[2].IsNumber()) return number(info, "ioctl", ioctl(fd, request, toInt64(info[2])));
  auto buffer = info[2].As<Napi::Uint8Array>();
  if (_IOC_SIZE(request) == 0 || buffer.ByteLength() < _IOC_SIZE(request)) {
    throw systemError(info.Env(), "ioctl", EINVAL);
  }
  return number(info, "ioctl", ioctl(fd, request, buffer.Data()));
}

Napi::Value createTimerFd(const Napi::CallbackInfo& info) {
  return newFd(info, "timerfd_create", timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK));
}

void setTimerFd(const Napi::CallbackInfo& info) {
  checked(info.Env(), "timerfd_settime", setTimer(toInt(info[0]), toInt64(info[1])));
}

Napi::Value monotonicNow(const Napi::CallbackInfo& info) {
  timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return Napi::Number::New(info.Env(), time.tv_sec * int64_t{1000000} + time.tv_nsec / 1000);
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new OwnedFds);
  // This cannot be left to the data's finalizer, which Deno does not run when a worker ends.
  napi_add_env_cleanup_hook(env, closeAll, env.GetInstanceData<OwnedFds>());
  exports["disown"] = Napi::Function::New(env, disown);
  exports["open"] = Napi::Function::New(env, openFd);
  exports["close"] = Napi::Function::New(env, closeFd);
  exports["read"] = Napi::Function::New(env, readFd);
  exports["write"] = Napi::Function::New(env, writeFd);
  exports["writeSome"] = Napi::Function::New(env, writeSome);
  exports["pipe"] = Napi::Function::New(env, createPipe);
  exports["truncate"] = Napi::Function::New(env, truncateFd);
  exports["isFile"] = Napi::Function::New(env, isFile);
  exports["duplicate"] = Napi::Function::New(env, duplicateFd);
  exports["isReadable"] = Napi::Function::New(env, isReadable);
  exports["isOpen"] = Napi::Function::New(env, isOpen);
  exports["createMemoryFile"] = Napi::Function::New(env, createMemoryFile);
  exports["seal"] = Napi::Function::New(env, seal);
  exports["ioctl"] = Napi::Function::New(env, callIoctl);
  exports["createTimer"] = Napi::Function::New(env, createTimerFd);
  exports["setTimer"] = Napi::Function::New(env, setTimerFd);
  exports["monotonicNow"] = Napi::Function::New(env, monotonicNow);
  exportDirectCall(env, exports);
  exportFdWatcher(env, exports);
  exportThreadedFdWatcher(env, exports);
  exportUnixSocket(env, exports);
  return exports;
}

}  // namespace
}  // namespace tsinput

using tsinput::init;
NODE_API_MODULE(system, init)
