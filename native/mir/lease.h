#pragma once

#include <mir/console_services.h>

#include <future>
#include <memory>

#include "listener.h"
#include "poller.h"
#include "tsinput-console-v1.h"

namespace tsinput {

// Lends the service one device from Mir's console services, as a `tsinput_lease_v1`.
class Lease {
 public:
  Lease(tsinput_lease_v1* object, mir::ConsoleServices& console, int major, int minor,
        std::shared_ptr<Poller> poller);

  // Passes on what the console has said since the last call.
  void update();
  // A refusal comes with no callback, so `update` must be polled while this is true.
  bool pending() const { return acquisition_.valid(); }
  bool ended() const { return !object_; }

 private:
  struct Inbox;
  class Observer;

  void end();
  void refuse(const std::exception& error);

  Owned<tsinput_lease_v1, tsinput_lease_v1_destroy> object_;
  std::shared_ptr<Inbox> inbox_;
  std::future<std::unique_ptr<mir::Device>> acquisition_;
  std::unique_ptr<mir::Device> device_;
};

}  // namespace tsinput
