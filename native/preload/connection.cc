#include "preload/connection.h"

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>

#include "preload/launch.h"

namespace tsinput {

Message::Message(std::string bytes) : bytes_(std::move(bytes)) {
  kind = static_cast<Kind>(readInt());
  readBytes(&time, sizeof time);
}

void Message::readBytes(void* target, size_t size) {
  if (bytes_.copy(static_cast<char*>(target), size, offset_) != size)
    throw std::out_of_range("a message is too short");
  offset_ += size;
}

int32_t Message::readInt() {
  int32_t value;
  readBytes(&value, sizeof value);
  return value;
}

std::string Message::readText() {
  std::string text(static_cast<uint32_t>(readInt()), '\0');
  readBytes(text.data(), text.size());
  return text;
}

Properties Message::readProperties() {
  Properties properties;
  for (int count = readInt(); count > 0; count--) {
    const std::string name = readText();
    properties[name] = readText();
  }
  return properties;
}

KernelDevice Message::readDevice() {
  const auto word = [this] { return static_cast<uint16_t>(readInt()); };
  // The values in braces are read from left to right.
  KernelDevice device{readText(), {word(), word(), word(), word()}};
  for (int count = readInt(); count > 0; count--) device.enableProperty(readInt());
  for (int count = readInt(); count > 0; count--) {
    const int type = readInt();
    device.enableCode(type, readInt());
  }
  for (int count = readInt(); count > 0; count--) {
    const int code = readInt();
    device.setAxis(code, {0, readInt(), readInt(), readInt(), readInt(), readInt()});
  }
  return device;
}

void Message::readEvents(KernelDevice& device) {
  for (int count = readInt(); count > 0; count--) {
    const int type = readInt(), code = readInt();
    device.report(type, code, readInt(), time);
  }
}

Connection::Connection() : socket_(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  launch().socket.copy(address.sun_path, sizeof address.sun_path - 1);
  while (connect(fd(), reinterpret_cast<sockaddr*>(&address), sizeof address) < 0) {
    if (errno == EINTR) continue;
    close();
    return;
  }
  send("hello " + launch().token);
}

std::optional<Message> Connection::receive() {
  while (isOpen()) {
    uint32_t size = 0;
    const size_t available = received_.size() - receivedOffset_;
    if (available >= sizeof size) memcpy(&size, &received_[receivedOffset_], sizeof size);
    if (available >= sizeof size + size) {
      const size_t start = receivedOffset_ + sizeof size;
      receivedOffset_ = start + size;
      return Message(received_.substr(start, size));
    }
    received_.erase(0, std::exchange(receivedOffset_, 0));
    char chunk[8192];
    const ssize_t length = recv(fd(), chunk, sizeof chunk, MSG_DONTWAIT);
    if (length < 0 && errno == EAGAIN) break;
    if (length <= 0) close();
    if (length > 0) received_.append(chunk, length);
  }
  return std::nullopt;
}

std::optional<Message> Connection::await() {
  for (;;) {
    if (auto message = receive(); message || !isOpen()) return message;
    pollfd readable{fd(), POLLIN, 0};
    poll(&readable, 1, -1);
  }
}

void Connection::send(const std::string& line) {
  if (!isOpen()) return;
  unsent_ += line + "\n";
  flush();
}

void Connection::flush() {
  if (!hasUnsent()) return;
  const ssize_t sent = ::send(fd(), unsent_.data(), unsent_.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  if (sent > 0) unsent_.erase(0, sent);
}

}  // namespace tsinput
