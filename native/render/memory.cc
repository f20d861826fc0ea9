#include "render/memory.h"

#include <signal.h>
#include <sys/mman.h>

#include <atomic>
#include <mutex>

namespace tsinput {
namespace {

constexpr int kReadWrite = PROT_READ | PROT_WRITE;
constexpr int kPrivate = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;

// This model never allocates on first use, which a signal handler must not. musl refuses it in an
// addon, and never allocates anyway.
#ifdef __GLIBC__
[[gnu::tls_model("initial-exec")]]
#endif
thread_local const Access* innermost;
struct sigaction earlierAction;

void onBusError(int signal, siginfo_t* info, void* context) {
  // The handler of an older release passes a fault on by putting this one back and raising the
  // signal, which loses the address. Returning repeats the fault.
  if (info->si_code == SI_TKILL && innermost) return;
  const auto* at = static_cast<uint8_t*>(info->si_addr);
  for (const Access* access = innermost; access; access = access->outer) {
    Mapping* it = access->mapping;
    if (!it || at < it->address || at >= it->address + it->size) continue;
    it->faulted = true;
    if (mmap(it->address, it->size, kReadWrite, kPrivate | MAP_FIXED, -1, 0) != MAP_FAILED) return;
  }
  // The fault may be in a mapping of another copy of this addon.
  if (earlierAction.sa_flags & SA_SIGINFO) return earlierAction.sa_sigaction(signal, info, context);
  sigaction(SIGBUS, &earlierAction, nullptr);
  raise(SIGBUS);
}

}  // namespace

Mapping::Mapping(int fd, size_t bytes, int64_t offset) : size(bytes) {
  void* mapped = mmap(nullptr, bytes, kReadWrite, fd < 0 ? kPrivate : MAP_SHARED, fd, offset);
  address = mapped == MAP_FAILED ? nullptr : static_cast<uint8_t*>(mapped);
}

Mapping::~Mapping() {
  if (address) munmap(address, size);
}

bool Mapping::grow(size_t bytes) {
  void* mapped = bytes < size ? MAP_FAILED : mremap(address, size, bytes, MREMAP_MAYMOVE);
  if (mapped == MAP_FAILED) return false;
  address = static_cast<uint8_t*>(mapped);
  size = bytes;
  return true;
}

Access::Access(Mapping* accessed) : mapping(accessed), outer(innermost) {
  static std::once_flag installed;
  std::call_once(installed, [] {
    struct sigaction action {};
    action.sa_sigaction = onBusError;
    action.sa_flags = SA_SIGINFO | SA_NODEFER;
    sigaction(SIGBUS, &action, &earlierAction);
  });
  innermost = this;
  std::atomic_signal_fence(std::memory_order_seq_cst);
}

Access::~Access() {
  std::atomic_signal_fence(std::memory_order_seq_cst);
  innermost = outer;
}

}  // namespace tsinput
