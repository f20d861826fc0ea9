#pragma once

#include <thread>

#include "common/unique-fd.h"
#include "libinput/context.h"
#include "libinput/shortcut.h"

namespace tsinput {

// Drains libinput on a thread of its own. The kernel buffers only a few dozen frames, fewer than a
// fast mouse sends during one garbage collection.
class Reader {
 public:
  // Motion that comes faster than 2 kHz may wait `motionDelay` microseconds for more of its kind,
  // since waking JavaScript costs more than all else that is done for an event.
  Reader(Context& context, uint64_t motionDelay);
  // The caller must not hold the context's lock.
  ~Reader();

  Shortcut& shortcut() { return shortcut_; }

 private:
  void loop();

  Context& context_;
  const uint64_t motionDelay_;
  UniqueFd stop_, timer_;
  Shortcut shortcut_;
  std::thread thread_;
};

}  // namespace tsinput
