#include "libinput/record-queue.h"

#include <sys/eventfd.h>

#include <algorithm>
#include <cstring>
#include <system_error>

namespace tsinput {

RecordQueue::RecordQueue(bool signalling) {
  if (!signalling) return;
  signal_ = UniqueFd(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  if (fd() < 0) throw std::system_error(errno, std::generic_category(), "eventfd");
  // Growing would leave unwiped copies behind. Pages cost nothing until they are touched.
  values_.reserve(3 * kBound);
}

RecordQueue::~RecordQueue() {
  taken_ = values_.size();
  discardTaken();
}

void RecordQueue::push(const Record& record) {
  std::unique_lock lock(mutex_);
  const bool wasEmpty = values_.empty();
  values_.insert(values_.end(), record.values, record.values + record.length);
  if (wasEmpty && fd() >= 0) eventfd_write(fd(), 1);
}

size_t RecordQueue::take(double* target, size_t capacity) {
  std::unique_lock lock(mutex_);
  size_t end = taken_;
  while (end < values_.size() && end + static_cast<size_t>(values_[end]) - taken_ <= capacity) {
    end += static_cast<size_t>(values_[end]);
  }
  const size_t count = end - taken_;
  if (count == 0) return 0;
  std::copy_n(&values_[taken_], count, target);
  taken_ = end;
  if (taken_ >= values_.size() / 2) discardTaken();
  if (fd() >= 0) {
    eventfd_t ignored;
    if (values_.empty()) eventfd_read(fd(), &ignored);
    room_.notify_one();
  }
  return count;
}

void RecordQueue::discardTaken() {
  if (taken_ == 0) return;
  const size_t left = values_.size() - taken_;
  memmove(values_.data(), values_.data() + taken_, left * sizeof(double));
  explicit_bzero(values_.data() + left, taken_ * sizeof(double));
  values_.resize(left);
  taken_ = 0;
}

bool RecordQueue::waitForRoom() {
  std::unique_lock lock(mutex_);
  room_.wait(lock, [this] { return stopped_ || values_.size() - taken_ < kBound; });
  return !stopped_;
}

void RecordQueue::stopWaiting() {
  std::unique_lock lock(mutex_);
  stopped_ = true;
  room_.notify_one();
}

}  // namespace tsinput
