#pragma once

#include <thread>

#include "common/unique-fd.h"
#include "libinput/context.h"

namespace tsinput {

// Dispatches libinput on a thread of its own, whenever no LoopReader is waiting to. The kernel
// buffers only a few dozen frames, which is fewer than a fast mouse sends during one garbage
// collection.
class Reader {
 public:
  // Motion that comes faster than 2 kHz may wait `motionDelay` microseconds to be batched, because
  // waking JavaScript costs more than everything else that is done for an event.
  Reader(Context& context, uint64_t motionDelay);
  // The caller must not hold the context's lock.
  ~Reader();

  // While it is suspended, input does not wake the reader. Only JavaScript's thread calls this.
  void setSuspended(bool suspended);

 private:
  void loop();
  int watchLibinput(int operation, uint32_t events);

  Context& context_;
  const uint64_t motionDelay_;
  UniqueFd stop_, timer_;
  // This holds only libinput's fd, whose watch can so be changed without waking the reader.
  UniqueFd epoll_;
  bool suspended_ = false;
  std::thread thread_;
};

}  // namespace tsinput
