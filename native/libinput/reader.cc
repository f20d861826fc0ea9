#include "libinput/reader.h"

#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>

#include <csignal>
#include <system_error>

namespace tsinput {

Reader::Reader(Context& context) : context_(context), stop_(eventfd(0, EFD_CLOEXEC)) {
  if (stop_.get() < 0) throw std::system_error(errno, std::generic_category(), "eventfd");
  thread_ = std::thread(&Reader::loop, this);
}

Reader::~Reader() {
  context_.queue().stopWaiting();
  eventfd_write(stop_.get(), 1);
  thread_.join();
}

void Reader::loop() {
  pthread_setname_np(pthread_self(), "tsinput-reader");
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);

  pollfd fds[] = {{libinput_get_fd(context_.handle()), POLLIN, 0}, {stop_.get(), POLLIN, 0}};
  // Past the queue's bound the kernel drops events instead, and libinput then repairs the state.
  while (context_.queue().waitForRoom()) {
    if (poll(fds, 2, -1) > 0 && fds[0].revents) context_.dispatch();
  }
}

}  // namespace tsinput
