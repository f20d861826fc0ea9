// Hides this computer's configuration from libinput and libwacom, so that a replay is the same
// everywhere. Each function runs only on a thread that has a current SimulatedComputer.
#include <dirent.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "common/text.h"
#include "libinput/simulated/computer.h"
#include "libinput/simulated/hooks.h"

namespace tsinput {
namespace {

constexpr char kOverridesName[] = "local-overrides.quirks";

SimulatedComputer& computer() { return *SimulatedComputer::current(); }

// libinput's test suite has variables that change its timeouts and how it matches quirks.
char* onGetenv(const char* name) {
  if (!startsWith(name, "LIBINPUT_")) return getenv(name);
  const std::string& directory = computer().quirks.directory;
  if (strcmp(name, "LIBINPUT_QUIRKS_DIR") != 0 || directory.empty()) return nullptr;
  return const_cast<char*>(directory.c_str());
}

// sysfs has this computer's device tree, which quirks are matched against.
FILE* onFopen(const char* path, const char* mode) {
  const bool isOverrides = endsWith(path, std::string("/") + kOverridesName);
  if (!isOverrides && !startsWith(path, "/sys/")) return fopen(path, mode);
  if (isOverrides) computer().quirksPaths.overrides = path;
  const std::string& text = computer().quirks.overrides;
  if (isOverrides && !text.empty())
    return fmemopen(const_cast<char*>(text.data()), text.size(), "r");
  errno = ENOENT;
  return nullptr;
}

// Makes the overrides the last of `count` entries from scandir, and returns the new count.
int appendOverrides(dirent*** entries, int count) {
  auto* overrides = static_cast<dirent*>(calloc(1, sizeof(dirent)));
  auto** list = static_cast<dirent**>(calloc(count + 1, sizeof(dirent*)));
  if (!overrides || !list) abort();
  std::copy_n(kOverridesName, sizeof kOverridesName, overrides->d_name);
  int kept = 0;
  for (int index = 0; index < count; index++) {
    dirent* entry = (*entries)[index];
    if (strcmp(entry->d_name, kOverridesName) == 0) {
      free(entry);
    } else {
      list[kept++] = entry;
    }
  }
  list[kept++] = overrides;
  free(*entries);
  *entries = list;
  return kept;
}

// libinput lists its data folder first, and from 1.30 then one in XDG_RUNTIME_DIR. It lists
// folders of plugins without a filter, and only when it is asked to.
int onScandir(const char* path, dirent*** entries, int (*filter)(const dirent*),
              int (*compare)(const dirent**, const dirent**)) {
  QuirksPaths& paths = computer().quirksPaths;
  if (!filter) return scandir(path, entries, filter, compare);
  if (!paths.data.empty()) {
    paths.runtime = path;
    errno = ENOENT;
    return -1;
  }
  paths.data = path;
  *entries = nullptr;
  const int count = scandir(path, entries, filter, compare);
  // With LIBINPUT_QUIRKS_DIR, libinput asks for no overrides, so they are listed in that folder.
  if (computer().quirks.directory.empty()) return count;
  return appendOverrides(entries, std::max(count, 0));
}

// libwacom adds the tablets in /etc/libwacom and XDG_CONFIG_HOME to those that it was installed
// with.
DIR* onOpendir(const char* path) {
  if (!endsWith(path, "/libwacom") || endsWith(path, "/share/libwacom")) return opendir(path);
  errno = ENOENT;
  return nullptr;
}

std::vector<Hook*> configurationHooks() {
  return {
      TSINPUT_HOOK(SimulatedComputer, "getenv", onGetenv),
      TSINPUT_HOOK(SimulatedComputer, "fopen", onFopen),
      TSINPUT_HOOK(SimulatedComputer, "fopen64", onFopen),
      TSINPUT_HOOK(SimulatedComputer, "scandir", onScandir),
      TSINPUT_HOOK(SimulatedComputer, "scandir64", onScandir),
      TSINPUT_HOOK(SimulatedComputer, "opendir", onOpendir),
  };
}

}  // namespace

void redirectConfiguration() {
  // This is never freed, because other threads may still use it while the process exits.
  static auto* const redirection =
      new Redirection(configurationHooks(), {{"libinput.so", {"scandir", "scandir64"}},
                                             {"libinput.so", {"fopen", "fopen64"}},
                                             {"libinput.so", {"getenv"}}});
  redirection->restore();
}

}  // namespace tsinput
