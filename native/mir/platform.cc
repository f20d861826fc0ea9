// An input platform module for Mir, with Mir's four entry points. It is a client of `tsinput_v1`.
// src/mir/build.ts compiles this folder against the installed Mir, and docs/mir.md describes it.
#include <mir/assert_module_entry_point.h>
#include <mir/dispatch/dispatchable.h>
#include <mir/input/platform.h>

#include <sstream>

#include "channel.h"
#include "connection.h"

namespace tsinput {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kFirstRetry(50), kLongestRetry(1000);
constexpr int kMaxFailedStarts = 3;

// Mir does not ask input modules for their options, so they come from the environment.
std::string variable(const char* name) {
  const char* value = secure_getenv(name);
  return value ? value : "";
}

std::vector<std::string> serviceCommand() {
  std::vector<std::string> words;
  std::istringstream lines(variable("TSINPUT_MIR_SERVICE"));
  for (std::string word; std::getline(lines, word);) words.push_back(word);
  return words.empty() ? std::vector<std::string>{"tsinput", "mir", "--service"} : words;
}

// Keeps a connection to the service for as long as Mir's input is started. Mir stops it when the
// session leaves the screen, so pausing and a crash of the service end a connection the same way.
class Supervisor : public mir::dispatch::Dispatchable {
 public:
  Supervisor(std::shared_ptr<mir::input::InputDeviceRegistry> registry,
             std::shared_ptr<mir::ConsoleServices> console)
      : registry_(std::move(registry)), console_(std::move(console)) {}

  void start() {
    retryDelay_ = kFirstRetry;
    nextAttempt_ = Clock::now();
    poller_->wake();
  }

  void stop() {
    nextAttempt_.reset();
    disconnect();
  }

  void setPaused(bool paused) {
    paused_ = paused;
    poller_->wake();
  }

  mir::Fd watch_fd() const override { return mir::Fd(mir::IntOwnedFd{poller_->fd()}); }
  mir::dispatch::FdEvents relevant_events() const override { return mir::dispatch::readable; }

  bool dispatch(mir::dispatch::FdEvents) override {
    poller_->clear();
    if (nextAttempt_ && *nextAttempt_ <= Clock::now()) connect();
    if (connection_ && !connection_->dispatch(paused_)) onLost();
    if (nextAttempt_) poller_->wakeAt(*nextAttempt_);
    return true;
  }

 private:
  void connect() {
    nextAttempt_.reset();
    connectedAt_ = Clock::now();
    try {
      // Any of the user's processes can listen at a path, so such a service is lent no device.
      if (!socketPath_.empty())
        connection_.emplace(connectTo(socketPath_), *registry_, nullptr, poller_);
      else
        connection_.emplace(process_.emplace(serviceCommand()).takeSocket(), *registry_,
                            console_.get(), poller_);
    } catch (const std::exception& error) {
      retry(std::string("The service cannot be reached (") + error.what() + ").");
    }
  }

  void disconnect() {
    hasWorked_ |= connection_ && connection_->ready();
    connection_.reset();
    process_.reset();
  }

  void onLost() {
    if (connection_->ready()) reported_ = false;
    if (connection_->ended()) {
      logInfo("The service's input has ended.");
      reported_ = true;
    }
    // A service that keeps dying soon after it starts is restarted ever more slowly.
    if (Clock::now() - connectedAt_ > 2 * kLongestRetry) retryDelay_ = kFirstRetry;
    retry("The connection to the service is lost.");
  }

  void retry(const std::string& problem) {
    disconnect();
    // A live Mir with no input cannot even be left by a VT switch, so it ends if it never had any.
    // Once it has, it may be locked, and ending it could uncover a shell.
    if (socketPath_.empty() && !hasWorked_ && ++failedStarts_ == kMaxFailedStarts)
      throw std::runtime_error("tsinput's service does not start. " + problem);
    if (!std::exchange(reported_, true)) logWarning(problem + " Trying again.");
    nextAttempt_ = Clock::now() + retryDelay_;
    retryDelay_ = std::min(2 * retryDelay_, kLongestRetry);
  }

  const std::shared_ptr<mir::input::InputDeviceRegistry> registry_;
  const std::shared_ptr<mir::ConsoleServices> console_;
  const std::shared_ptr<Poller> poller_ = std::make_shared<Poller>();
  const std::string socketPath_ = variable("TSINPUT_MIR_SOCKET");
  std::optional<ServiceProcess> process_;
  std::optional<Connection> connection_;
  Clock::time_point connectedAt_;
  // This is set while the platform is started and has no connection.
  std::optional<Clock::time_point> nextAttempt_;
  std::chrono::milliseconds retryDelay_ = kFirstRetry;
  int failedStarts_ = 0;
  bool hasWorked_ = false;
  // Whether the present outage is in the log.
  bool reported_ = false;
  bool paused_ = false;
};

class Platform : public mir::input::Platform {
 public:
  explicit Platform(std::shared_ptr<Supervisor> supervisor) : supervisor_(std::move(supervisor)) {}

  std::shared_ptr<mir::dispatch::Dispatchable> dispatchable() override { return supervisor_; }
  void start() override { supervisor_->start(); }
  void stop() override { supervisor_->stop(); }
  void pause_for_config() override { supervisor_->setPaused(true); }
  void continue_after_config() override { supervisor_->setPaused(false); }

 private:
  const std::shared_ptr<Supervisor> supervisor_;
};

}  // namespace
}  // namespace tsinput

const mir::ModuleProperties* describe_input_module() {
  mir::assert_entry_point_signature<mir::input::DescribeModule>(&describe_input_module);
  static const mir::ModuleProperties properties{"tsinput:input", TSINPUT_VERSION, "tsinput.so"};
  return &properties;
}

void add_input_platform_options(boost::program_options::options_description&) {
  mir::assert_entry_point_signature<mir::input::AddPlatformOptions>(&add_input_platform_options);
}

mir::input::PlatformPriority probe_input_platform(const mir::options::Option&,
                                                  mir::ConsoleServices&) {
  mir::assert_entry_point_signature<mir::input::ProbePlatform>(&probe_input_platform);
  return mir::input::PlatformPriority::supported;
}

mir::UniqueModulePtr<mir::input::Platform> create_input_platform(
    const mir::options::Option&, const std::shared_ptr<mir::EmergencyCleanupRegistry>&,
    const std::shared_ptr<mir::input::InputDeviceRegistry>& registry,
    const std::shared_ptr<mir::ConsoleServices>& console,
    const std::shared_ptr<mir::input::InputReport>&) {
  mir::assert_entry_point_signature<mir::input::CreatePlatform>(&create_input_platform);
  return mir::make_module_ptr<tsinput::Platform>(
      std::make_shared<tsinput::Supervisor>(registry, console));
}
