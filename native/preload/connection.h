// The socket to tsinput. src/platform/run/protocol.ts describes the messages.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "common/unique-fd.h"
#include "libinput/simulated/computer.h"

namespace tsinput {

// A message from tsinput. Its readers throw std::out_of_range past its end.
class Message {
 public:
  enum Kind : int32_t { kComputer, kPlug, kUnplug, kFrame, kSync };

  explicit Message(std::string bytes);

  Kind kind;
  // In microseconds: at first on tsinput's clock, and once it is scheduled on the monotonic one.
  uint64_t time;

  int32_t readInt();
  std::string readText();
  Properties readProperties();
  KernelDevice readDevice();
  // Reads events, and gives them to `device` at this message's time.
  void readEvents(KernelDevice& device);

 private:
  void readBytes(void* target, size_t size);

  std::string bytes_;
  size_t offset_ = 0;
};

// Nothing here blocks, except `await`.
class Connection {
 public:
  // Connects to the socket of this launch. If tsinput has gone, the connection is closed.
  Connection();

  int fd() const { return socket_.get(); }
  bool isOpen() const { return fd() >= 0; }
  void close() { socket_ = UniqueFd(); }

  std::optional<Message> receive();
  // Waits for a message, and returns nothing if the connection closes first.
  std::optional<Message> await();

  void send(const std::string& line);
  bool hasUnsent() const { return isOpen() && !unsent_.empty(); }
  void flush();

 private:
  UniqueFd socket_;
  std::string received_, unsent_;
  size_t receivedOffset_ = 0;
};

}  // namespace tsinput
