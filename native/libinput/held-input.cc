#include "libinput/held-input.h"

#include <fcntl.h>
#include <sys/epoll.h>

#include <algorithm>
#include <cerrno>
#include <cinttypes>
#include <cstdio>
#include <cstring>
#include <string>

#include "common/symbol.h"

namespace tsinput {
namespace {

// 4 MiB is seven seconds of an 8 kHz mouse.
constexpr size_t kMaxEvents = (size_t{4} << 20) / sizeof(input_event);

void changeFd(libevdev* evdev, int fd) {
  static const auto change = findSymbol<int(libevdev*, int)>("libevdev_change_fd");
  change(evdev, fd);
}

// Returns the data with which `fd` was added to `epoll`, or zero. proc(5) documents the format.
uint64_t epollDataOf(int epoll, int fd) {
  FILE* file = fopen(("/proc/self/fdinfo/" + std::to_string(epoll)).c_str(), "re");
  if (!file) return 0;
  uint64_t found = 0;
  for (char line[256]; found == 0 && fgets(line, sizeof line, file);) {
    int watched;
    uint64_t data;
    if (sscanf(line, "tfd: %d events: %*x data: %" SCNx64, &watched, &data) == 2 && watched == fd)
      found = data;
  }
  fclose(file);
  return found;
}

}  // namespace

HeldInput::HeldInput(int epoll, int fd, const libevdev* evdev)
    : epoll_(epoll), fd_(fd), evdev_(const_cast<libevdev*>(evdev)) {}

HeldInput::~HeldInput() {
  if (!events_.empty()) explicit_bzero(events_.data(), events_.size() * sizeof(input_event));
}

// Returns false if the events cannot be kept, in which case libinput reads them as they come.
bool HeldInput::prepare() {
  if (readEnd_.get() >= 0) return true;
  int ends[2];
  source_ = epollDataOf(epoll_, fd_);
  if (source_ == 0 || pipe2(ends, O_CLOEXEC | O_NONBLOCK) < 0) return false;
  readEnd_ = UniqueFd(ends[0]);
  writeEnd_ = UniqueFd(ends[1]);
  return true;
}

void HeldInput::divert() {
  if (!prepare()) return;
  input_event batch[64];
  ssize_t size;
  while ((size = read(fd_, batch, sizeof batch)) > 0) {
    for (size_t index = 0; index < size / sizeof(input_event); index++) keep(batch[index]);
  }
  if (size < 0 && errno == EAGAIN) changeFd(evdev_, readEnd_.get());
  explicit_bzero(batch, sizeof batch);
}

void HeldInput::keep(const input_event& event) {
  if (overflowed_) return;
  // Growing would leave unwiped keys behind. Pages cost nothing until they are touched.
  events_.reserve(kMaxEvents);
  input_event& kept = events_.emplace_back(event);
  if (events_.size() == kMaxEvents) {
    kept.type = EV_SYN;
    kept.code = SYN_DROPPED;
  }
  // libevdev discards whatever follows this, and asks the kernel for the state instead.
  overflowed_ = kept.type == EV_SYN && kept.code == SYN_DROPPED;
}

void HeldInput::restore() { changeFd(evdev_, fd_); }

void HeldInput::feed(const std::function<bool()>& dispatch) {
  if (events_.empty()) return;
  // A partial write would split an event.
  const size_t capacity = fcntl(writeEnd_.get(), F_GETPIPE_SZ) / sizeof(input_event);
  epoll_event readable{EPOLLIN, {}};
  readable.data.u64 = source_;
  epoll_ctl(epoll_, EPOLL_CTL_ADD, readEnd_.get(), &readable);
  changeFd(evdev_, readEnd_.get());
  bool open = true;
  for (size_t done = 0; open && done < events_.size(); done += capacity) {
    const size_t size = std::min(capacity, events_.size() - done) * sizeof(input_event);
    if (write(writeEnd_.get(), &events_[done], size) < 0) break;
    open = dispatch();
  }
  epoll_ctl(epoll_, EPOLL_CTL_DEL, readEnd_.get(), nullptr);
  if (open) restore();
}

}  // namespace tsinput
