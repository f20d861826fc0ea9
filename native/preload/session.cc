#include "preload/session.h"

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <ctime>
#include <thread>

namespace tsinput {
namespace {

// The socket holds the rest of a long recording back.
constexpr size_t kMaxScheduled = 4096;
constexpr size_t kMaxPlayedTimes = 65536;
// libinput's first read only drains the fd. The second comes from its event loop.
constexpr int kReadsUntilReady = 2;

std::atomic<Session*> current{nullptr};
pthread_mutex_t creating = PTHREAD_MUTEX_INITIALIZER;

}  // namespace

uint64_t monotonicNow() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * uint64_t{1000000} + now.tv_nsec / 1000;
}

Session* Session::existing() { return current.load(); }

Session::Locked Session::get() {
  if (Session* session = current) return Locked(*session);
  // The child of a fork has no thread, so it makes a session of its own if it needs one.
  [[maybe_unused]] static const int registered = pthread_atfork(nullptr, nullptr, [] {
    creating = PTHREAD_MUTEX_INITIALIZER;
    if (Session* inherited = current.exchange(nullptr)) inherited->connection_.close();
  });
  pthread_mutex_lock(&creating);
  // It is never freed, because its thread runs until the process ends.
  if (!current) current = new Session;
  pthread_mutex_unlock(&creating);
  return Locked(*current);
}

Session::Session() : wakeup_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  auto first = connection_.await();
  if (!first) {
    dprintf(STDERR_FILENO, "tsinput: it cannot be reached, so this process has no devices.\n");
    computer_ = std::make_unique<SimulatedComputer>("dmi:*", Quirks{});
    return;
  }
  const std::string dmi = first->readText();
  computer_ = std::make_unique<SimulatedComputer>(dmi, Quirks{"", first->readText()});
  for (int devices = first->readInt(); devices > 0; devices--) {
    if (auto message = connection_.await()) plug(*message);
  }

  // The program's signals must not be delivered to this thread, or its signalfd would miss them.
  sigset_t all, earlier;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &earlier);
  std::thread([this] { loop(); }).detach();
  pthread_sigmask(SIG_SETMASK, &earlier, nullptr);
}

void Session::loop() {
  pthread_setname_np(pthread_self(), "tsinput");
  std::unique_lock lock(mutex_);
  for (;;) {
    const uint64_t now = catchUp();
    connection_.flush();
    const short wanted =
        (scheduled_.size() < kMaxScheduled ? POLLIN : 0) | (connection_.hasUnsent() ? POLLOUT : 0);
    std::vector<pollfd> fds{{wakeup_.get(), POLLIN, 0}, {connection_.fd(), wanted, 0}};
    for (const OpenFile& file : files_) fds.push_back({file.peer.get(), 0, 0});
    const bool idle = scheduled_.empty();
    const uint64_t wait = idle ? 0 : scheduled_.front().time - now;
    const timespec timeout{static_cast<time_t>(wait / 1000000),
                           static_cast<long>(wait % 1000000 * 1000)};

    lock.unlock();
    ppoll(fds.data(), fds.size(), idle ? nullptr : &timeout, nullptr);
    lock.lock();

    // The program has closed fds that are not its own, so nothing more can be played.
    if (fds[0].revents & POLLNVAL) return;
    if (eventfd_t count; fds[0].revents) eventfd_read(wakeup_.get(), &count);
    if (fds[1].revents & (POLLHUP | POLLERR)) connection_.close();
    // Only this thread removes files, and others are added at the end.
    auto file = files_.begin();
    for (auto polled = fds.begin() + 2; polled != fds.end(); ++polled) {
      if (polled->revents) report("closed", file->index);
      file = polled->revents ? files_.erase(file) : std::next(file);
    }
  }
}

void Session::wakeLoop() { eventfd_write(wakeup_.get(), 1); }

uint64_t Session::catchUp() {
  const uint64_t now = monotonicNow();
  for (;;) {
    while (scheduled_.size() < kMaxScheduled) {
      auto message = connection_.receive();
      if (!message) break;
      schedule(std::move(*message), now);
    }
    if (!connection_.isOpen() || scheduled_.empty() || scheduled_.front().time > now) break;
    for (; !scheduled_.empty() && scheduled_.front().time <= now; scheduled_.pop_front()) {
      play(scheduled_.front());
    }
  }
  // When tsinput has gone, so have its devices. libinput then releases all that they held.
  if (!connection_.isOpen()) {
    scheduled_.clear();
    for (size_t index = 0; index < unpluggedAt_.size(); index++) unplug(index, now);
  }
  answerSyncs();
  return now;
}

void Session::schedule(Message message, uint64_t now) {
  offset_ = std::max(offset_, static_cast<int64_t>(now - message.time));
  message.time += offset_;
  scheduled_.push_back(std::move(message));
}

void Session::play(Message& message) {
  if (played_.size() == kMaxPlayedTimes) played_.pop_front();
  played_.push_back(message.time);
  if (message.kind == Message::kPlug) plug(message);
  if (message.kind == Message::kUnplug) unplug(message.readInt(), message.time);
  if (message.kind == Message::kSync) unansweredSyncs_++;
  if (message.kind != Message::kFrame) return;
  message.readEvents(computer_->device(message.readInt()));
  for (OpenFile& file : files_) {
    if (file.client.unread() > 0) signal(file);
  }
}

void Session::plug(Message& message) {
  const std::string sysname = message.readText();
  const bool isVirtual = message.readInt();
  KernelDevice device = message.readDevice();
  const Properties properties = message.readProperties();
  const Properties parentProperties = message.readProperties();
  message.readEvents(device);
  const size_t index =
      computer_->plug(sysname, std::move(device), isVirtual, properties, parentProperties);
  unpluggedAt_.push_back(UINT64_MAX);
  announce(index, "add", message.time);
}

void Session::unplug(size_t index, uint64_t time) {
  if (!computer_->node(index).present) return;
  computer_->unplug(index);
  unpluggedAt_[index] = time;
  for (OpenFile& file : files_) {
    if (file.index == index) signal(file);
  }
  announce(index, "remove", time);
}

void Session::announce(size_t index, const char* action, uint64_t time) {
  if (monitors_.empty()) return;
  UdevDevice& device = announced_.emplace_back(computer_->node(index));
  device.action = action;
  for (UeventQueue* queue : monitors_) {
    queue->uevents.emplace_back(time, &device);
    eventfd_write(queue->readable.get(), 1);
  }
}

void Session::unsubscribe(UeventQueue& queue) {
  monitors_.erase(std::remove(monitors_.begin(), monitors_.end(), &queue), monitors_.end());
}

const UdevDevice* Session::receiveUevent(UeventQueue& queue, uint64_t until) {
  if (queue.uevents.empty() || queue.uevents.front().first > until) return nullptr;
  const UdevDevice* device = queue.uevents.front().second;
  queue.uevents.pop_front();
  if (eventfd_t count; queue.uevents.empty()) eventfd_read(queue.readable.get(), &count);
  return device;
}

int Session::open(const char* path, int flags) {
  const UdevDevice* device = computer_->findByNode(path);
  if (!device) return -ENOENT;
  int fds[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, fds) < 0) return -errno;
  if (!(flags & O_CLOEXEC)) fcntl(fds[0], F_SETFD, 0);
  fcntl(fds[0], F_SETFL, flags & O_NONBLOCK);

  size_t index = 0;
  while (&computer_->node(index) != device) index++;
  OpenFile& file = files_.emplace_back(index, *device->evdev);
  file.peer = UniqueFd(fds[1]);
  struct stat status {};
  syscall(SYS_fstat, fds[0], &status);
  file.inode = status.st_ino;
  // The fd starts out readable, so that a read shows when the program's event loop has it.
  signal(file);
  report("opened", index);
  wakeLoop();
  return fds[0];
}

Session::OpenFile* Session::fileOf(const struct stat& status) {
  if (!S_ISSOCK(status.st_mode)) return nullptr;
  for (OpenFile& file : files_) {
    if (file.inode == status.st_ino) return &file;
  }
  return nullptr;
}

void Session::signal(OpenFile& file) {
  if (!std::exchange(file.signalled, true))
    send(file.peer.get(), "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
}

ssize_t Session::read(OpenFile& file, int fd, void* buffer, size_t size, uint64_t until) {
  const ssize_t result = file.client.read(buffer, size, until);
  const bool present = computer_->node(file.index).present;
  if (result == -EAGAIN && unpluggedAt_[file.index] <= until && !present) {
    file.sawRemoval = true;
    answerSyncs();
    return -ENODEV;
  }
  if (result == -EAGAIN && file.emptyReads < kReadsUntilReady &&
      ++file.emptyReads == kReadsUntilReady) {
    report("reading", file.index);
  }
  if (present && file.client.unread() == 0 && file.emptyReads == kReadsUntilReady) {
    if (char byte; std::exchange(file.signalled, false)) recv(fd, &byte, 1, MSG_DONTWAIT);
  }
  answerSyncs();
  return result;
}

ssize_t Session::write(OpenFile& file, const void* buffer, size_t size) {
  const uint64_t now = catchUp();
  wakeLoop();
  if (!computer_->node(file.index).present) return -ENODEV;
  const ssize_t result = computer_->device(file.index).write(buffer, size, now);
  for (OpenFile& other : files_) {
    if (other.client.unread() > 0) signal(other);
  }
  reportLeds(file.index);
  return result;
}

int Session::ioctl(OpenFile& file, unsigned long request, void* argument) {
  if (!computer_->node(file.index).present) return -ENODEV;
  return computer_->device(file.index).ioctl(request, argument);
}

void Session::reportLeds(size_t index) {
  unsigned mask = 0;
  for (unsigned led = 0; led < LED_CNT; led++) mask |= computer_->device(index).isLit(led) << led;
  report("leds", index, " " + std::to_string(mask));
}

uint64_t Session::beginDispatch() {
  dispatches_++;
  const bool wasIdle = scheduled_.empty();
  const uint64_t now = catchUp();
  // The thread has no timeout for messages that it has not seen.
  if (wasIdle && !scheduled_.empty()) wakeLoop();
  return now;
}

void Session::endDispatch() {
  dispatches_--;
  answerSyncs();
}

uint64_t Session::playedAfter(uint64_t time) const {
  const auto next = std::upper_bound(played_.begin(), played_.end(), time);
  return next == played_.end() ? UINT64_MAX : *next;
}

// A sync is answered once the program has read everything before it.
void Session::answerSyncs() {
  if (unansweredSyncs_ == 0 || dispatches_ > 0) return;
  for (const OpenFile& file : files_) {
    const bool missesRemoval = !computer_->node(file.index).present && !file.sawRemoval;
    if (file.emptyReads == kReadsUntilReady && (file.client.unread() > 0 || missesRemoval)) return;
  }
  for (; unansweredSyncs_ > 0; unansweredSyncs_--) report("synced", 0);
}

void Session::report(const char* what, size_t index, const std::string& rest) {
  connection_.send(std::string(what) + " " + std::to_string(index) + rest);
  if (connection_.hasUnsent()) wakeLoop();
}

}  // namespace tsinput
