#pragma once

#include <atomic>

#include "common/unique-fd.h"
#include "libinput/context.h"

namespace tsinput {

// Lets JavaScript's thread dispatch libinput itself while frames come steadily and it keeps up,
// which saves one wake-up in two. The reader takes over again before the kernel's buffer can fill.
class InlineDispatch {
 public:
  // Inline dispatch serves frames this many microseconds apart. Faster ones are cheaper in batches.
  static constexpr uint64_t kShortestInterval = 500, kLongestInterval = 1500;

  explicit InlineDispatch(Context& context);

  // JavaScript watches this epoll fd. It covers the queue, and libinput's fd while enabled.
  int fd() const { return epoll_.get(); }

  // The reader thread calls this to hand over, and blocks in it until JavaScript is late, the
  // frames change pace, or `stop` is readable.
  void enableWhileSteady(int stop);

  // JavaScript's thread calls the first before it delivers a batch, and the second afterwards.
  void dispatchIfEnabled();
  void extendDeadline();

 private:
  void setDeadline(uint64_t lastDispatch);

  Context& context_;
  UniqueFd epoll_, deadline_;
  std::atomic<bool> enabled_ = false;
  // The times of JavaScript's last two dispatches. `extendDeadline` resets the later one to zero.
  uint64_t dispatchedAt_ = 0, previousDispatchAt_ = 0;
};

}  // namespace tsinput
