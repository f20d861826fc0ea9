#include "libinput/record-queue.h"

#include <sys/eventfd.h>

#include <algorithm>
#include <cstring>
#include <system_error>
#include <utility>

namespace tsinput {
namespace {

constexpr size_t kStagedBound = 4096;

// Removes the first `count` values, and wipes the memory that this leaves unused.
void discardFirst(std::vector<double>& values, size_t count) {
  if (count == 0) return;
  const size_t left = values.size() - count;
  memmove(values.data(), values.data() + count, left * sizeof(double));
  explicit_bzero(values.data() + left, count * sizeof(double));
  values.resize(left);
}

}  // namespace

RecordQueue::RecordQueue(bool signalling) {
  // Growing would leave unwiped copies behind. Pages cost nothing until they are touched.
  staged_.reserve(kStagedBound + Record::kMaxLength);
  if (!signalling) return;
  values_.reserve(3 * kStopBound);
  signal_ = UniqueFd(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  if (fd() < 0) throw std::system_error(errno, std::generic_category(), "eventfd");
}

RecordQueue::~RecordQueue() {
  discardFirst(staged_, staged_.size());
  discardFirst(values_, values_.size());
}

void RecordQueue::push(const Record& record) {
  staged_.insert(staged_.end(), record.begin(), record.end());
  stagedOnlyMotion_ = stagedOnlyMotion_ && isMotion(record);
  if (staged_.size() >= kStagedBound) commit();
}

void RecordQueue::commit() {
  if (staged_.empty()) return;
  std::unique_lock lock(mutex_);
  if (length() < kMergeBound) {
    merger_.clearTargets();
    values_.insert(values_.end(), staged_.begin(), staged_.end());
  } else {
    for (size_t offset = 0; offset < staged_.size(); offset += Record::lengthAt(&staged_[offset])) {
      merger_.append(Record(&staged_[offset]), values_);
    }
  }
  onlyMotion_ &= std::exchange(stagedOnlyMotion_, true);
  lock.unlock();
  discardFirst(staged_, staged_.size());
}

void RecordQueue::signal() {
  if (fd() < 0) return;
  std::unique_lock lock(mutex_);
  onlyMotion_ = true;
  if (values_.empty() || std::exchange(signalled_, true)) return;
  // Unlock first, or the thread that this wakes would at once sleep on the lock.
  lock.unlock();
  eventfd_write(fd(), 1);
}

bool RecordQueue::onlyMotion() {
  std::unique_lock lock(mutex_);
  return onlyMotion_;
}

size_t RecordQueue::read(double* target, size_t capacity) {
  std::unique_lock lock(mutex_);
  size_t end = length() <= capacity ? values_.size() : readOffset_;
  while (end < values_.size() && end + Record::lengthAt(&values_[end]) - readOffset_ <= capacity) {
    end += Record::lengthAt(&values_[end]);
  }
  const size_t count = end - readOffset_;
  std::copy_n(values_.data() + readOffset_, count, target);
  readOffset_ = end;
  merger_.clearTargets();
  if (readOffset_ >= values_.size() / 2) discardFirst(values_, std::exchange(readOffset_, 0));
  if (values_.empty()) {
    merger_.clearAnnounced();
    // A signal can arrive after its records were read, and must be cleared all the same.
    eventfd_t ignored;
    if ((std::exchange(signalled_, false) || count == 0) && fd() >= 0) eventfd_read(fd(), &ignored);
  }
  if (length() + count >= kStopBound) room_.notify_one();
  return count;
}

bool RecordQueue::hasRoom() {
  std::unique_lock lock(mutex_);
  return length() < kStopBound;
}

bool RecordQueue::waitForRoom() {
  std::unique_lock lock(mutex_);
  room_.wait(lock, [this] { return stopped_ || length() < kStopBound; });
  return !stopped_;
}

void RecordQueue::stopWaiting() {
  std::unique_lock lock(mutex_);
  stopped_ = true;
  room_.notify_one();
}

}  // namespace tsinput
