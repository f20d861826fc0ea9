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
  // Past this many doubles, motion is merged. 4 MiB is eight seconds of an 8 kHz mouse.
  static constexpr size_t kMergeBound = (size_t{4} << 20) / sizeof(double);
  // Past this many doubles, the reader stops reading the devices.
  static constexpr size_t kStopBound = 2 * kMergeBound;

  // Only a signalling queue has an fd.
  explicit RecordQueue(bool signalling);
  ~RecordQueue();

  // The caller of these two holds the context's lock. `read` sees records once they are committed.
  void push(const Record& record);
  void commit();

  // This eventfd is readable from `signal` until `read` has emptied the queue.
  int fd() const { return signal_.get(); }
  void signal();
  // Returns whether everything committed since the last signal is motion.
  bool onlyMotion();
  // Moves whole records into `target` and returns how many doubles that was.
  size_t read(double* target, size_t capacity);
  // Returns whether the queue is below kStopBound.
  bool hasRoom();
  // Blocks until it is. Returns false once `stopWaiting` has been called.
  bool waitForRoom();
  void stopWaiting();

 private:
  size_t length() const { return values_.size() - readOffset_; }

  std::vector<double> staged_;
  bool stagedOnlyMotion_ = true;

  std::mutex mutex_;
  std::condition_variable room_;
  std::vector<double> values_;
  size_t readOffset_ = 0;
  MotionMerger merger_;
  bool onlyMotion_ = true;
  bool signalled_ = false;
  bool stopped_ = false;
  UniqueFd signal_;
};

}  // namespace tsinput
