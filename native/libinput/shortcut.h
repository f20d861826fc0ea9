#pragma once

#include <atomic>

#include "common/unique-fd.h"
#include "libinput/context.h"

namespace tsinput {

// Lets JavaScript's thread dispatch libinput itself while frames come steadily and it keeps up,
// which saves one wake-up in two. The reader takes over again before the kernel's buffer can fill.
class Shortcut {
 public:
  // Microseconds between frames. Faster ones are cheaper in batches.
  static constexpr uint64_t kShortestInterval = 500, kLongestInterval = 1500;

  explicit Shortcut(Context& context);

  // What JavaScript watches: the queue, and libinput while the shortcut is open.
  int fd() const { return epoll_.get(); }

  // For the reader. Returns once JavaScript is late, the frames change pace, or `stop` is readable.
  void openWhileUsed(int stop);

  // For JavaScript, around each delivery.
  void dispatchIfOpen();
  void keepOpen();

 private:
  void setDeadline(uint64_t lastRead);

  Context& context_;
  UniqueFd epoll_, deadline_;
  std::atomic<bool> open_ = false;
  // When JavaScript last dispatched. The first is zero once `keepOpen` has seen it.
  uint64_t read_ = 0, readBefore_ = 0;
};

}  // namespace tsinput
