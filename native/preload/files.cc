// Serves /dev/input and the fds of simulated devices, and passes every other file on to libc. The
// machine's own nodes in /dev/input do not exist here.
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>

#include "libinput/simulated/system-calls.h"
#include "preload/dispatch.h"
#include "preload/interpose.h"
#include "preload/session.h"

namespace tsinput {
namespace {

using OpenFile = Session::OpenFile;

// The fds that have been seen to be a device's. Every read and write of the program comes here,
// also from signal handlers, so any other fd must pass without a lock or a system call.
constexpr int kMaxFds = 1 << 20;
std::atomic<bool> deviceFds[kMaxFds];

bool mayBeDevice(int fd) { return fd >= 0 && fd < kMaxFds && deviceFds[fd]; }

void markDevice(int fd, bool isDevice) {
  if (fd >= 0 && fd < kMaxFds && deviceFds[fd] != isDevice) deviceFds[fd] = isDevice;
}

// Returns what `use` makes of the device file behind `fd`, or nothing if it is another kind of
// file. The number may have been closed and reused, or be a new duplicate.
template <typename Use>
std::optional<ssize_t> withFile(int fd, Use use) {
  Session* const existing = Session::existing();
  struct stat status;
  if (existing && syscall(SYS_fstat, fd, &status) == 0 && S_ISSOCK(status.st_mode)) {
    const Session::Locked session(*existing);
    if (OpenFile* file = session->fileOf(status)) {
      markDevice(fd, true);
      return use(*existing, *file);
    }
  }
  markDevice(fd, false);
  return std::nullopt;
}

bool isInputNode(const char* path) {
  return path && startsWith(path, "/dev/input/") && !endsWith(path, "/");
}

bool isInputAttribute(const char* path) {
  return path && ((startsWith(path, "/sys/class/input/") && endsWith(path, "/device/properties")) ||
                  (startsWith(path, "/sys/dev/char/13:") && endsWith(path, "/uevent")));
}

int openAttribute(const char* path, int flags) {
  const auto text = Session::get()->computer().readSysfs(path);
  if (!text) return -ENOENT;
  UniqueFd fd(memfd_create("sysfs", flags & O_CLOEXEC ? MFD_CLOEXEC : 0));
  if (fd.get() < 0 || pwrite(fd.get(), text->data(), text->size(), 0) < 0) return -errno;
  return fd.release();
}

template <typename Next>
int onOpen(const char* path, int flags, Next next) {
  if (isInputAttribute(path)) return withErrno(openAttribute(path, flags));
  if (!isInputNode(path)) return next();
  const int fd = Session::get()->open(path, flags);
  markDevice(fd, true);
  return withErrno(fd);
}

int statNode(const char* path, struct stat* status) {
  const auto session = Session::get();
  const UdevDevice* device = session->computer().findByNode(path);
  return device ? describeNode(*device, status) : withErrno(-ENOENT);
}

// Returns whether `fd` is a device's, and if so describes its node.
bool statDevice(int fd, struct stat* status) {
  return withFile(fd,
                  [=](Session& session, OpenFile& file) {
                    return describeNode(session.computer().node(file.index), status);
                  })
      .has_value();
}

// `path` is null or empty for the status of `fd` itself.
template <typename Next>
int onStat(int fd, const char* path, struct stat* status, Next next) {
  if (isInputNode(path)) return statNode(path, status);
  const int result = next();
  if (result == 0 && !(path && path[0]) && S_ISSOCK(status->st_mode)) statDevice(fd, status);
  return result;
}

// Before glibc 2.33, the stat functions were inline calls of versioned ones, which dlsym does not
// find in a later release.
int onVersionedStat(int fd, const char* path, struct stat* status, int flags) {
  return onStat(fd, path, status, [=] { return syscall(SYS_newfstatat, fd, path, status, flags); });
}

template <typename Next>
int onAccess(const char* path, int mode, Next next) {
  if (!isInputNode(path)) return next();
  if (struct stat status; statNode(path, &status) < 0) return -1;
  return mode & X_OK ? withErrno(-EACCES) : 0;
}

template <typename Next>
ssize_t onRead(int fd, void* buffer, size_t size, Next next) {
  while (mayBeDevice(fd)) {
    const auto result = withFile(fd, [=](Session& session, OpenFile& file) {
      return session.read(file, fd, buffer, size, visibleUntil());
    });
    if (!result) break;
    if (*result != -EAGAIN || (fcntl(fd, F_GETFL) & O_NONBLOCK)) return withErrno(*result);
    if (pollfd readable{fd, POLLIN, 0}; poll(&readable, 1, -1) < 0) return -1;
  }
  return next();
}

}  // namespace

// On x86-64 and AArch64, an optional integer or pointer is passed as a declared one is. So the
// variadic functions are defined with theirs.
#define INTERPOSE_OPEN(name, nameAt)                                                     \
  INTERPOSE(int, name, (const char* path, int flags, mode_t mode)) {                     \
    return onOpen(path, flags, [=] { return NEXT(name)(path, flags, mode); });           \
  }                                                                                      \
  INTERPOSE(int, nameAt, (int folder, const char* path, int flags, mode_t mode)) {       \
    return onOpen(path, flags, [=] { return NEXT(nameAt)(folder, path, flags, mode); }); \
  }
INTERPOSE_OPEN(open, openat)
INTERPOSE_OPEN(open64, openat64)
INTERPOSE_OPEN(__open_2, __openat_2)
INTERPOSE_OPEN(__open64_2, __openat64_2)

#define INTERPOSE_STAT(suffix)                                                                  \
  INTERPOSE(int, stat##suffix, (const char* path, struct stat* status)) {                       \
    return onStat(-1, path, status, [=] { return NEXT(stat##suffix)(path, status); });          \
  }                                                                                             \
  INTERPOSE(int, lstat##suffix, (const char* path, struct stat* status)) {                      \
    return onStat(-1, path, status, [=] { return NEXT(lstat##suffix)(path, status); });         \
  }                                                                                             \
  INTERPOSE(int, fstat##suffix, (int fd, struct stat* status)) {                                \
    return onStat(fd, nullptr, status, [=] { return NEXT(fstat##suffix)(fd, status); });        \
  }                                                                                             \
  INTERPOSE(int, fstatat##suffix, (int fd, const char* path, struct stat* status, int flags)) { \
    return onStat(fd, path, status,                                                             \
                  [=] { return NEXT(fstatat##suffix)(fd, path, status, flags); });              \
  }                                                                                             \
  INTERPOSE(int, __xstat##suffix, (int, const char* path, struct stat* status)) {               \
    return onVersionedStat(AT_FDCWD, path, status, 0);                                          \
  }                                                                                             \
  INTERPOSE(int, __lxstat##suffix, (int, const char* path, struct stat* status)) {              \
    return onVersionedStat(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);                        \
  }                                                                                             \
  INTERPOSE(int, __fxstat##suffix, (int, int fd, struct stat* status)) {                        \
    return onStat(fd, nullptr, status, [=] { return syscall(SYS_fstat, fd, status); });         \
  }
INTERPOSE_STAT()
INTERPOSE_STAT(64)

#ifdef STATX_BASIC_STATS
INTERPOSE(int, statx, (int fd, const char* path, int flags, unsigned mask, struct statx* result)) {
  struct stat status;
  if (isInputNode(path)) {
    if (statNode(path, &status) < 0) return -1;
  } else {
    if (NEXT(statx)(fd, path, flags, mask, result) < 0) return -1;
    if ((path && path[0]) || !S_ISSOCK(result->stx_mode) || !statDevice(fd, &status)) return 0;
  }
  *result = {};
  result->stx_mask = STATX_BASIC_STATS;
  result->stx_mode = status.st_mode;
  result->stx_nlink = status.st_nlink;
  result->stx_ino = status.st_ino;
  result->stx_rdev_major = major(status.st_rdev);
  result->stx_rdev_minor = minor(status.st_rdev);
  return 0;
}
#endif

#define INTERPOSE_ACCESS(name)                                           \
  INTERPOSE(int, name, (const char* path, int mode)) {                   \
    return onAccess(path, mode, [=] { return NEXT(name)(path, mode); }); \
  }
INTERPOSE_ACCESS(access)
INTERPOSE_ACCESS(eaccess)
INTERPOSE_ACCESS(euidaccess)

INTERPOSE(int, faccessat, (int folder, const char* path, int mode, int flags)) {
  return onAccess(path, mode, [=] { return NEXT(faccessat)(folder, path, mode, flags); });
}

// libc's streams read with calls that cannot be replaced, so no node can be opened as one.
#define INTERPOSE_FOPEN(name)                                    \
  INTERPOSE(FILE*, name, (const char* path, const char* mode)) { \
    if (!isInputNode(path)) return NEXT(name)(path, mode);       \
    errno = ENOTSUP;                                             \
    return nullptr;                                              \
  }
INTERPOSE_FOPEN(fopen)
INTERPOSE_FOPEN(fopen64)

INTERPOSE(ssize_t, read, (int fd, void* buffer, size_t size)) {
  return onRead(fd, buffer, size, [=] { return NEXT(read)(fd, buffer, size); });
}

INTERPOSE(ssize_t, __read_chk, (int fd, void* buffer, size_t size, size_t capacity)) {
  const auto next = [=] { return NEXT(__read_chk)(fd, buffer, size, capacity); };
  return size > capacity ? next() : onRead(fd, buffer, size, next);
}

INTERPOSE(ssize_t, write, (int fd, const void* buffer, size_t size)) {
  if (mayBeDevice(fd)) {
    const auto result = withFile(
        fd, [=](Session& session, OpenFile& file) { return session.write(file, buffer, size); });
    if (result) return withErrno(*result);
  }
  return NEXT(write)(fd, buffer, size);
}

INTERPOSE(int, ioctl, (int fd, unsigned long request, void* argument)) {
  if (_IOC_TYPE(request) == _IOC_TYPE(EVIOCGVERSION)) {
    const auto result = withFile(fd, [=](Session& session, OpenFile& file) {
      return session.ioctl(file, request, argument);
    });
    if (result) return withErrno(static_cast<int>(*result));
  }
  return NEXT(ioctl)(fd, request, argument);
}

}  // namespace tsinput
