#pragma once

#include <thread>

#include "common/unique-fd.h"
#include "libinput/context.h"
#include "libinput/inline-dispatch.h"

namespace tsinput {

// Dispatches libinput on a thread of its own. The kernel buffers only a few dozen frames, which is
// fewer than a fast mouse sends during one garbage collection.
class Reader {
 public:
  // Motion that comes faster than 2 kHz may wait `motionDelay` microseconds to be batched, because
  // waking JavaScript costs more than everything else that is done for an event.
  Reader(Context& context, uint64_t motionDelay);
  // The caller must not hold the context's lock.
  ~Reader();

  InlineDispatch& inlineDispatch() { return inlineDispatch_; }

 private:
  void loop();

  Context& context_;
  const uint64_t motionDelay_;
  UniqueFd stop_, timer_;
  InlineDispatch inlineDispatch_;
  std::thread thread_;
};

}  // namespace tsinput
