#include "preload/executable.h"

#include <elf.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <string_view>

#include "common/text.h"
#include "common/unique-fd.h"

namespace tsinput {
namespace {

// Linux follows at most this many scripts to their interpreters.
constexpr int kMaxScripts = 5;
constexpr char kIgnoresPreload[] =
    ", so it ignores LD_PRELOAD. Run a plain copy of it, or the program that it wraps.";

bool isRunnable(const std::string& file, struct stat& status) {
  return stat(file.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
         access(file.c_str(), X_OK) == 0;
}

template <typename Value>
bool readAt(const UniqueFd& file, off_t offset, Value& value) {
  return pread(file.get(), &value, sizeof value, offset) == sizeof value;
}

bool hasInterpreter(const UniqueFd& file, const Elf64_Ehdr& header) {
  Elf64_Phdr segment;
  for (size_t index = 0; index < header.e_phnum; index++) {
    if (!readAt(file, header.e_phoff + index * sizeof segment, segment)) break;
    if (segment.p_type == PT_INTERP) return true;
  }
  return false;
}

// `subject` is how the reason refers to the file.
std::optional<std::string> examine(const std::string& path, const std::string& subject,
                                   const Elf64_Ehdr& library, int scripts) {
  struct stat status;
  if (scripts > kMaxScripts || !isRunnable(path, status)) return std::nullopt;
  const UniqueFd file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  char start[256] = "";
  const bool readable = pread(file.get(), start, sizeof start - 1, 0) >= 0;
  if (startsWith(start, "#!")) {
    const char* name = start + 2 + strspn(start + 2, " \t");
    const std::string interpreter(name, strcspn(name, " \t\n"));
    return examine(interpreter, "its interpreter " + interpreter, library, scripts + 1);
  }

  if (status.st_mode & S_ISUID) return subject + " is setuid" + kIgnoresPreload;
  if ((status.st_mode & S_ISGID) && (status.st_mode & S_IXGRP))
    return subject + " is setgid" + kIgnoresPreload;
  if (getxattr(path.c_str(), "security.capability", nullptr, 0) > 0)
    return subject + " has file capabilities" + kIgnoresPreload;
  if (!readable) return subject + " cannot be read, so nothing shows that it loads libraries.";

  Elf64_Ehdr header;
  if (!startsWith(start, ELFMAG) || !readAt(file, 0, header)) return std::nullopt;
  if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_machine != library.e_machine)
    return subject + " is built for another architecture than tsinput.";
  if (!hasInterpreter(file, header))
    return subject + " is linked statically, so no library can be preloaded into it.";
  return std::nullopt;
}

}  // namespace

std::string findInPath(const std::string& name) {
  if (name.find('/') != std::string::npos) return name;
  const char* variable = getenv("PATH");
  for (std::string_view folders = variable ? variable : "/bin:/usr/bin";;) {
    const std::string folder(folders.substr(0, folders.find(':')));
    const std::string file = (folder.empty() ? "." : folder) + "/" + name;
    if (struct stat status; isRunnable(file, status)) return file;
    if (folder.size() == folders.size()) return "";
    folders.remove_prefix(folder.size() + 1);
  }
}

std::optional<std::string> whyUnreachable(const std::string& file, const std::string& library) {
  if (struct stat status; !isRunnable(file, status)) return std::nullopt;
  if (getuid() != geteuid() || getgid() != getegid())
    return "its real and effective user or group would differ, so it would ignore LD_PRELOAD.";
  Elf64_Ehdr header;
  if (!readAt(UniqueFd(open(library.c_str(), O_RDONLY | O_CLOEXEC)), 0, header))
    return "it could not read " + library + ".";
  return examine(file, "it", header, 0);
}

}  // namespace tsinput
