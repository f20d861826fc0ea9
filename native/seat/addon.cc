// Wraps libseat, whose callbacks must be served during its own calls. src/console/seatd.ts has the
// types. The library is looked up at run time, so only a machine that uses seatd needs it.
#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

#include <cstdlib>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "common/js.h"
#include "common/unique-fd.h"

namespace tsinput {
namespace {

struct libseat;
struct Listener {
  void (*enable)(libseat*, void*);
  void (*disable)(libseat*, void*);
};

template <typename Result, typename... Arguments>
Result call(Napi::Env env, const char* name, Arguments... arguments) {
  static void* const library = dlopen("libseat.so.1", RTLD_NOW);
  void* function = library ? dlsym(library, name) : nullptr;
  if (!function) throw codedError(env, "UNSUPPORTED", "libseat is not installed");
  return reinterpret_cast<Result (*)(Arguments...)>(function)(arguments...);
}

// libseat falls back on logind or on a server of its own unless this variable says otherwise.
class OnlySeatd {
 public:
  OnlySeatd() : lock_(mutex_) {
    if (const char* value = getenv(kName)) previous_ = value;
    setenv(kName, "seatd", 1);
  }
  ~OnlySeatd() { previous_ ? setenv(kName, previous_->c_str(), 1) : unsetenv(kName); }

 private:
  static constexpr const char* kName = "LIBSEAT_BACKEND";
  // Workers share the environment, so each must put it back before the next reads it.
  static inline std::mutex mutex_;
  const std::lock_guard<std::mutex> lock_;
  std::optional<std::string> previous_;
};

class Seat : public Napi::ObjectWrap<Seat> {
 public:
  using Info = Napi::CallbackInfo;

  explicit Seat(const Info& info) : ObjectWrap(info) {
    static const Listener listener{
        [](libseat*, void* self) { static_cast<Seat*>(self)->changes_.push_back(true); },
        [](libseat*, void* self) { static_cast<Seat*>(self)->changes_.push_back(false); }};
    construct([&] {
      Napi::Env env = info.Env();
      OnlySeatd onlySeatd;
      seat_ = call<libseat*>(env, "libseat_open_seat", &listener, static_cast<void*>(this));
      if (!seat_) throw systemError(env, "libseat_open_seat");
      fd_ = call<int>(env, "libseat_get_fd", seat_);
      fstat(fd_, &socket_);
      auto self = info.This().As<Napi::Object>();
      self["name"] = call<const char*>(env, "libseat_seat_name", seat_);
      self["fd"] = fd_;
    });
  }

  // A thread that ends must not give back a VT that the guard still holds.
  ~Seat() override { release(Env()); }

  Napi::Value dispatch(const Info& info) {
    // Some versions take the end of the connection for silence.
    pollfd connection{fd_, 0, 0};
    if (poll(&connection, 1, 0) > 0) throw systemError(info.Env(), "libseat_dispatch", EPIPE);
    request(info, "libseat_dispatch", 0);
    auto changes = Napi::Array::New(info.Env());
    for (bool enabled : std::exchange(changes_, {})) changes[changes.Length()] = enabled;
    return changes;
  }

  Napi::Value openDevice(const Info& info) {
    int fd = -1;
    auto result = Napi::Object::New(info.Env());
    result["id"] = request(info, "libseat_open_device", toText(info[0]).c_str(), &fd);
    result["fd"] = fd;
    return result;
  }

  void closeDevice(const Info& info) { request(info, "libseat_close_device", toInt(info[0])); }
  void acknowledgeDisable(const Info& info) { request(info, "libseat_disable_seat"); }
  void switchTo(const Info& info) { request(info, "libseat_switch_session", toInt(info[0])); }

  void close(const Info& info) {
    if (seat_) call<int>(info.Env(), "libseat_close_seat", std::exchange(seat_, nullptr));
  }

  void disconnect(const Info& info) { release(info.Env()); }

 private:
  // libseat cannot be freed without sending a close request, so its socket is replaced first. If
  // it has met an error, it has closed that socket itself, and the number may be in use again.
  void release(Napi::Env env) {
    if (!seat_) return;
    struct stat now {};
    if (fstat(fd_, &now) == 0 && now.st_dev == socket_.st_dev && now.st_ino == socket_.st_ino) {
      const UniqueFd null(open("/dev/null", O_RDWR | O_CLOEXEC));
      // With no fd to spare, leaking the seat is safer than closing it.
      if (dup3(null.get(), fd_, O_CLOEXEC) < 0) return;
    }
    call<int>(env, "libseat_close_seat", std::exchange(seat_, nullptr));
  }

  template <typename... Arguments>
  int request(const Info& info, const char* name, Arguments... arguments) {
    if (!seat_) throw codedError(info.Env(), "CLOSED", "the seat is closed");
    return checked(info.Env(), name, call<int>(info.Env(), name, seat_, arguments...));
  }

  libseat* seat_ = nullptr;
  int fd_ = -1;
  struct stat socket_ {};
  std::vector<bool> changes_;
  AtThreadExit atExit_{Env(), [this] { release(Env()); }};
};

Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports["Seat"] =
      Seat::DefineClass(env, "Seat",
                        {Seat::InstanceMethod<&Seat::dispatch>("dispatch"),
                         Seat::InstanceMethod<&Seat::openDevice>("openDevice"),
                         Seat::InstanceMethod<&Seat::closeDevice>("closeDevice"),
                         Seat::InstanceMethod<&Seat::acknowledgeDisable>("acknowledgeDisable"),
                         Seat::InstanceMethod<&Seat::switchTo>("switchTo"),
                         Seat::InstanceMethod<&Seat::disconnect>("disconnect"),
                         Seat::InstanceMethod<&Seat::close>("close")});
  return exports;
}

}  // namespace
}  // namespace tsinput

using tsinput::init;
NODE_API_MODULE(seat, init)
