// Sends and receives on a Unix stream socket with SCM_RIGHTS (see unix(7)), because Node's sockets
// cannot pass fds.
#include <sys/socket.h>
#include <sys/un.h>

#include <vector>

#include "common/js.h"
#include "common/unique-fd.h"
#include "system/exports.h"

namespace tsinput {
namespace {

constexpr size_t kMaxFdsPerMessage = 253;  // The kernel's SCM_MAX_FD.

struct Message {
  explicit Message(Napi::Uint8Array bytes) : part{bytes.Data(), bytes.ByteLength()} {
    header.msg_iov = &part;
    header.msg_iovlen = 1;
    header.msg_control = control;
    header.msg_controllen = sizeof control;
  }
  Message(const Message&) = delete;

  iovec part;
  alignas(cmsghdr) char control[CMSG_SPACE(kMaxFdsPerMessage * sizeof(int))] = {};
  msghdr header{};
};

// Creates a non-blocking socket, and passes it to `connect` or `bind` with the path in info[0].
UniqueFd socketAt(const Napi::CallbackInfo& info, const char* name,
                  int (*call)(int, const sockaddr*, socklen_t)) {
  const std::string path = toText(info[0]);
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  if (path.size() >= sizeof address.sun_path) throw systemError(info.Env(), name, ENAMETOOLONG);
  path.copy(address.sun_path, path.size());
  UniqueFd fd(checked(info.Env(), "socket",
                      socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)));
  checked(info.Env(), name,
          call(fd.get(), reinterpret_cast<sockaddr*>(&address),
               offsetof(sockaddr_un, sun_path) + path.size()));
  return fd;
}

Napi::Value connectSocket(const Napi::CallbackInfo& info) {
  UniqueFd fd = socketAt(info, "connect", connect);
  return Napi::Number::New(info.Env(), trackFd(info.Env(), fd.release()));
}

Napi::Value listenOnSocket(const Napi::CallbackInfo& info) {
  UniqueFd fd = socketAt(info, "bind", bind);
  checked(info.Env(), "listen", listen(fd.get(), SOMAXCONN));
  return Napi::Number::New(info.Env(), trackFd(info.Env(), fd.release()));
}

Napi::Value refuseConnection(const Napi::CallbackInfo& info) {
  const UniqueFd fd(accept4(toInt(info[0]), nullptr, nullptr, SOCK_CLOEXEC));
  return Napi::Boolean::New(info.Env(), fd.get() >= 0);
}

Napi::Value socketPair(const Napi::CallbackInfo& info) {
  int fds[2];
  checked(info.Env(), "socketpair", socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, fds));
  for (int fd : fds) trackFd(info.Env(), fd);
  auto pair = Napi::Array::New(info.Env());
  for (int fd : fds) pair[pair.Length()] = fd;
  return pair;
}

Napi::Value sendBytes(const Napi::CallbackInfo& info) {
  auto bytes = info[1].As<Napi::Uint8Array>();
  std::vector<int> fds;
  forEach(info[2], [&](const Napi::Value& fd) { fds.push_back(toInt(fd)); });
  if (fds.size() > kMaxFdsPerMessage) throw systemError(info.Env(), "sendmsg", EINVAL);

  Message message(bytes);
  const size_t size = fds.size() * sizeof(int);
  message.header.msg_controllen = fds.empty() ? 0 : CMSG_SPACE(size);
  if (cmsghdr* rights = CMSG_FIRSTHDR(&message.header)) {
    rights->cmsg_level = SOL_SOCKET;
    rights->cmsg_type = SCM_RIGHTS;
    rights->cmsg_len = CMSG_LEN(size);
    memcpy(CMSG_DATA(rights), fds.data(), size);
  }
  const ssize_t sent = sendmsg(toInt(info[0]), &message.header, MSG_NOSIGNAL);
  if (sent < 0 && errno == EAGAIN) return Napi::Number::New(info.Env(), 0);
  return Napi::Number::New(info.Env(), checked(info.Env(), "sendmsg", sent));
}

Napi::Value receiveBytes(const Napi::CallbackInfo& info) {
  Napi::Env env = info.Env();
  Message received(info[1].As<Napi::Uint8Array>());
  msghdr& message = received.header;
  const ssize_t length = recvmsg(toInt(info[0]), &message, MSG_CMSG_CLOEXEC);
  if (length < 0 && errno == EAGAIN) return env.Undefined();
  checked(env, "recvmsg", length);

  // All are tracked before any is handed over, which fails in a worker that is being terminated.
  std::vector<int> tracked;
  for (cmsghdr* header = CMSG_FIRSTHDR(&message); header; header = CMSG_NXTHDR(&message, header)) {
    if (header->cmsg_level != SOL_SOCKET || header->cmsg_type != SCM_RIGHTS) continue;
    for (size_t offset = 0; offset < header->cmsg_len - CMSG_LEN(0); offset += sizeof(int)) {
      int fd;
      memcpy(&fd, CMSG_DATA(header) + offset, sizeof fd);
      tracked.push_back(trackFd(env, fd));
    }
  }
  auto fds = Napi::Array::New(env);
  for (int fd : tracked) fds[fds.Length()] = fd;
  auto result = Napi::Object::New(env);
  result["length"] = static_cast<double>(length);
  result["fds"] = fds;
  result["fdsLost"] = (message.msg_flags & MSG_CTRUNC) != 0;
  return result;
}

}  // namespace

void exportUnixSocket(Napi::Env env, Napi::Object exports) {
  exports["connect"] = Napi::Function::New(env, connectSocket);
  exports["listen"] = Napi::Function::New(env, listenOnSocket);
  exports["refuse"] = Napi::Function::New(env, refuseConnection);
  exports["socketPair"] = Napi::Function::New(env, socketPair);
  exports["send"] = Napi::Function::New(env, sendBytes);
  exports["receive"] = Napi::Function::New(env, receiveBytes);
}

}  // namespace tsinput
