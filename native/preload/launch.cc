// Keeps the library in the program's process through every exec, and out of its children. The
// variables are taken out of the environment at the start, and put back only for the program's own
// exec. So a wrapper such as `env -i` keeps them, and no way of starting a child passes them on.
#include "preload/launch.h"

#include <alloca.h>
#include <fcntl.h>
#include <unistd.h>

#include <cstdarg>
#include <cstring>
#include <vector>

#include "preload/executable.h"
#include "preload/interpose.h"

namespace tsinput {
namespace {

// The value is SCOPE:TOKEN:SOCKET.
constexpr std::string_view kVariable = "TSINPUT_RUN=", kPreload = "LD_PRELOAD=";
// The scopes: the program alone, the program with its children, and one of those children.
constexpr char kProgram = 'p', kAll = 'a', kChild = 'c';
constexpr int kRefused = 126;

using Strings = char* const*;

// This is set only in the process that tsinput started.
pid_t programPid = 0;
char programScope = 0;

// A shell defines getenv and setenv for its own variables, so `environ` is used directly.
char** findVariable(std::string_view prefix) {
  for (char** entry = environ; entry && *entry; entry++) {
    if (startsWith(*entry, prefix)) return entry;
  }
  return nullptr;
}

void removeVariable(char** entry) {
  for (; *entry; entry++) entry[0] = entry[1];
}

// Returns a value of LD_PRELOAD without `library`.
std::string withoutLibrary(std::string_view list, const std::string& library) {
  std::string others;
  while (!list.empty()) {
    const std::string_view item = list.substr(0, list.find_first_of(": "));
    list.remove_prefix(std::min(item.size() + 1, list.size()));
    if (!item.empty() && item != library) others.append(others.empty() ? "" : ":").append(item);
  }
  return others;
}

Launch* readLaunch() {
  auto* launch = new Launch;
  Dl_info own{};
  if (dladdr(&programPid, &own)) launch->library = own.dli_fname;
  char** variable = findVariable(kVariable);
  const std::string value = variable ? *variable + kVariable.size() : "";
  const size_t tokenEnd = value.find(':', 2);
  if (tokenEnd == std::string::npos) return launch;
  launch->token = value.substr(2, tokenEnd - 2);
  launch->socket = value.substr(tokenEnd + 1);
  if (value[0] == kChild) return launch;

  programPid = getpid();
  programScope = value[0];
  if (programScope == kAll) {
    (*variable)[kVariable.size()] = kChild;
    return launch;
  }
  removeVariable(variable);
  if (char** preload = findVariable(kPreload)) {
    const std::string others = withoutLibrary(*preload + kPreload.size(), launch->library);
    if (others.empty()) {
      removeVariable(preload);
    } else {
      *preload = strdup((std::string(kPreload) + others).c_str());
    }
  }
  return launch;
}

[[gnu::constructor]] void readLaunchAtStart() { launch(); }

[[noreturn]] void refuse(const std::string& file, const std::string& reason) {
  dprintf(STDERR_FILENO, "tsinput: %s cannot be given virtual devices: %s\n",
          printable(file).c_str(), printable(reason).c_str());
  _exit(kRefused);
}

// Calls `exec` with the environment that the new program needs. `findFile` returns its path. A
// program that would not load the library would use the real devices, and so is not started.
template <typename FindFile, typename Exec>
int replaceProgram(FindFile findFile, Strings environment, Exec exec) {
  if (getpid() != programPid) return exec(environment);
  const std::string file = findFile();
  if (const auto reason = whyUnreachable(file, launch().library)) refuse(file, *reason);

  std::string others;
  std::vector<char*> entries;
  for (Strings entry = environment; entry && *entry; entry++) {
    if (startsWith(*entry, kPreload)) {
      others = withoutLibrary(*entry + kPreload.size(), launch().library);
    } else if (!startsWith(*entry, kVariable)) {
      entries.push_back(*entry);
    }
  }
  // A sanitizer's runtime has to stay first.
  std::string preload =
      std::string(kPreload) + others + (others.empty() ? "" : ":") + launch().library;
  std::string variable =
      std::string(kVariable) + programScope + ":" + launch().token + ":" + launch().socket;
  entries.insert(entries.end(), {preload.data(), variable.data(), nullptr});
  return exec(entries.data());
}

std::string pathOfFd(int fd) { return "/proc/self/fd/" + std::to_string(fd); }

// Calls `exec` with the arguments of an execl function as an array. It uses only the stack, because
// the caller may be the child of a vfork. `rest` is left after the null.
template <typename Exec>
int withArguments(const char* first, va_list* rest, Exec exec) {
  va_list counted;
  va_copy(counted, *rest);
  size_t count = 1;
  for (const char* argument = first; argument; argument = va_arg(counted, const char*)) count++;
  va_end(counted);
  // cppcheck-suppress allocaCalled
  auto** arguments = static_cast<char**>(alloca(count * sizeof(char*)));
  arguments[0] = const_cast<char*>(first);
  for (size_t index = 1; index < count; index++) arguments[index] = va_arg(*rest, char*);
  return exec(arguments);
}

}  // namespace

const Launch& launch() {
  static const Launch* const launch = readLaunch();
  return *launch;
}

// The launcher looks for this, to learn that the library has been loaded.
extern "C" [[gnu::visibility("default")]] const char tsinput_preloaded = 1;

INTERPOSE(int, execve, (const char* path, Strings arguments, Strings environment)) {
  return replaceProgram([=] { return path; }, environment,
                        [=](Strings with) { return NEXT(execve)(path, arguments, with); });
}

INTERPOSE(int, execvpe, (const char* name, Strings arguments, Strings environment)) {
  return replaceProgram([=] { return findInPath(name); }, environment,
                        [=](Strings with) { return NEXT(execvpe)(name, arguments, with); });
}

INTERPOSE(int, fexecve, (int fd, Strings arguments, Strings environment)) {
  return replaceProgram([=] { return pathOfFd(fd); }, environment,
                        [=](Strings with) { return NEXT(fexecve)(fd, arguments, with); });
}

INTERPOSE(int, execveat,
          (int folder, const char* path, Strings arguments, Strings environment, int flags)) {
  const auto findFile = [=]() -> std::string {
    if (folder == AT_FDCWD || path[0] == '/') return path;
    return pathOfFd(folder) + (path[0] ? "/" : "") + path;
  };
  return replaceProgram(findFile, environment, [=](Strings with) {
    return NEXT(execveat)(folder, path, arguments, with, flags);
  });
}

INTERPOSE(int, execv, (const char* path, Strings arguments)) {
  return interposed_execve(path, arguments, environ);
}

INTERPOSE(int, execvp, (const char* name, Strings arguments)) {
  return interposed_execvpe(name, arguments, environ);
}

#define INTERPOSE_EXECL(name, exec, environment)                                              \
  INTERPOSE(int, name, (const char* path, const char* first, ...)) {                          \
    va_list rest;                                                                             \
    va_start(rest, first);                                                                    \
    const int result = withArguments(                                                         \
        first, &rest, [&](Strings arguments) { return exec(path, arguments, environment); }); \
    va_end(rest);                                                                             \
    return result;                                                                            \
  }
INTERPOSE_EXECL(execl, interposed_execve, environ)
INTERPOSE_EXECL(execlp, interposed_execvpe, environ)
INTERPOSE_EXECL(execle, interposed_execve, va_arg(rest, Strings))

}  // namespace tsinput
