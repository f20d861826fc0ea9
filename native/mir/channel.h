#pragma once

#include <string>
#include <vector>

#include "common/unique-fd.h"

namespace tsinput {

// Connects to a service that listens at `path`. Throws if none does.
UniqueFd connectTo(const std::string& path);

// A service that runs as Mir's child, on a socket pair. The pair has no address, so no other
// process can listen to the keys or pose as the service. Destroying this kills the child.
class ServiceProcess {
 public:
  // Starts the command with its end of the pair as fd 3. Throws if it cannot be started.
  explicit ServiceProcess(std::vector<std::string> command);
  ~ServiceProcess();

  UniqueFd takeSocket() { return std::move(socket_); }

 private:
  UniqueFd socket_;
  // The Mir server may reap children itself, after which a pid could be another process's.
  UniqueFd pidfd_;
};

}  // namespace tsinput
