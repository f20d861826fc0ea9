#pragma once

#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <vector>

#include "common/unique-fd.h"

namespace tsinput {

// One event as doubles: length, kind, device, time, then the fields of its kind.
// src/platform/libinput/records.ts is the other half of this layout.
struct Record {
  static constexpr size_t kMaxLength = 32;
  double values[kMaxLength];
  size_t length = 1;

  template <typename... Fields>
  void add(Fields... fields) {
    ((values[length++] = static_cast<double>(fields)), ...);
    values[0] = static_cast<double>(length);
  }
};

// Carries records from whichever thread runs libinput to JavaScript.
// Records hold typed keys, so what has been taken is wiped.
class RecordQueue {
 public:
  // 32 MiB: about a minute of an 8 kHz mouse.
  static constexpr size_t kBound = size_t{4} << 20;

  // A signalling queue has an fd that is readable exactly while it holds records.
  explicit RecordQueue(bool signalling);
  ~RecordQueue();

  int fd() const { return signal_.get(); }
  void push(const Record& record);
  // Moves whole records into `target` and returns how many doubles that was.
  size_t take(double* target, size_t capacity);
  // Blocks while the queue is past its bound. False once `stopWaiting` was called.
  bool waitForRoom();
  void stopWaiting();

 private:
  void discardTaken();

  std::mutex mutex_;
  std::condition_variable room_;
  std::vector<double> values_;
  size_t taken_ = 0;
  bool stopped_ = false;
  UniqueFd signal_;
};

}  // namespace tsinput
