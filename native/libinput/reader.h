#pragma once

#include <thread>

#include "common/unique-fd.h"
#include "libinput/context.h"

namespace tsinput {

// Drains libinput on a thread of its own. The kernel buffers only a few dozen frames, fewer than a
// fast mouse sends during one garbage collection.
class Reader {
 public:
  explicit Reader(Context& context);
  // The caller must not hold the context's lock.
  ~Reader();

 private:
  void loop();

  Context& context_;
  UniqueFd stop_;
  std::thread thread_;
};

}  // namespace tsinput
