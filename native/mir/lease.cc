#include "lease.h"

#include <mir/fd.h>

#include <mutex>
#include <vector>

namespace tsinput {

// The console calls its observer on Mir's main thread, and may do so after the lease has gone.
struct Lease::Inbox {
  struct Notice {
    enum { kActivated, kSuspended, kRemoved } kind;
    mir::Fd fd;
  };
  std::mutex mutex;
  std::vector<Notice> notices;
};

class Lease::Observer : public mir::Device::Observer {
 public:
  Observer(std::shared_ptr<Inbox> inbox, std::shared_ptr<Poller> poller)
      : inbox_(std::move(inbox)), poller_(std::move(poller)) {}

  void activated(mir::Fd&& fd) override { post({Inbox::Notice::kActivated, std::move(fd)}); }
  void suspended() override { post({Inbox::Notice::kSuspended, {}}); }
  void removed() override { post({Inbox::Notice::kRemoved, {}}); }

 private:
  void post(Inbox::Notice notice) {
    const std::lock_guard lock(inbox_->mutex);
    inbox_->notices.push_back(std::move(notice));
    poller_->wake();
  }

  std::shared_ptr<Inbox> inbox_;
  std::shared_ptr<Poller> poller_;
};

Lease::Lease(tsinput_lease_v1* object, mir::ConsoleServices& console, int major, int minor,
             std::shared_ptr<Poller> poller)
    : object_(object), inbox_(std::make_shared<Inbox>()) {
  static const tsinput_lease_v1_listener listener{callback<Lease, &Lease::end>};
  tsinput_lease_v1_add_listener(object, &listener, this);
  try {
    // The service reads input devices only, so it gets no others, such as the display's.
    constexpr int kInputMajor = 13;
    if (major != kInputMajor) throw std::runtime_error("it is not an input device");
    acquisition_ =
        console.acquire_device(major, minor, std::make_unique<Observer>(inbox_, std::move(poller)));
  } catch (const std::exception& error) {
    refuse(error);
  }
}

void Lease::update() {
  if (pending()) {
    // Waiting could deadlock, because the main thread both answers and waits for this one.
    if (acquisition_.wait_for(std::chrono::seconds(0)) == std::future_status::timeout) return;
    try {
      device_ = acquisition_.get();
    } catch (const std::exception& error) {
      return refuse(error);
    }
  }
  std::vector<Inbox::Notice> notices;
  {
    const std::lock_guard lock(inbox_->mutex);
    notices.swap(inbox_->notices);
  }
  for (const auto& [kind, fd] : notices) {
    if (ended()) return;
    if (kind == Inbox::Notice::kActivated) tsinput_lease_v1_activated(object_.get(), fd);
    if (kind == Inbox::Notice::kSuspended) tsinput_lease_v1_suspended(object_.get());
    if (kind == Inbox::Notice::kRemoved) end();
  }
}

void Lease::end() {
  object_.reset();
  device_.reset();
  acquisition_ = {};
}

void Lease::refuse(const std::exception& error) {
  tsinput_lease_v1_refused(object_.get(), std::string(error.what()).substr(0, 1024).c_str());
  end();
}

}  // namespace tsinput
