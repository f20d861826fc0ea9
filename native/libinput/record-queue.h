#pragma once

#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <vector>

#include "common/unique-fd.h"
#include "libinput/merge.h"
#include "libinput/record.h"

namespace tsinput {

// Carries records from whichever thread runs libinput to JavaScript.
// Records hold typed keys, so every buffer is wiped as it is emptied.
class RecordQueue {
 public:
  // In doubles. 4 MiB is eight seconds of an 8 kHz mouse.
  static constexpr size_t kMergeBound = (size_t{4} << 20) / sizeof(double);
  static constexpr size_t kStopBound = 2 * kMergeBound;

  // Only a signalling queue has an fd.
  explicit RecordQueue(bool signalling);
  ~RecordQueue();

  // For the holder of the context's lock. `take` sees records once they are committed.
  void push(const Record& record);
  void commit();

  // Readable from `signal` until `take` has emptied the queue.
  int fd() const { return signal_.get(); }
  void signal();
  bool empty();
  // Whether all that has been committed since the last signal is motion.
  bool onlyMotion();
  // Moves whole records into `target` and returns how many doubles that was.
  size_t take(double* target, size_t capacity);
  // Blocks while the queue is past kStopBound. False once `stopWaiting` was called.
  bool waitForRoom();
  void stopWaiting();

 private:
  size_t length() const { return values_.size() - taken_; }

  std::vector<double> staged_;
  bool stagedOnlyMotion_ = true;

  std::mutex mutex_;
  std::condition_variable room_;
  std::vector<double> values_;
  size_t taken_ = 0;
  Merger merger_;
  bool onlyMotion_ = true;
  bool signalled_ = false;
  bool stopped_ = false;
  UniqueFd signal_;
};

}  // namespace tsinput
