// tsinput-launcher PROGRAM [ARGUMENT...] becomes a program, with the library already preloaded. So
// the library's exec examines the first program as it does every later one.
#include <dlfcn.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "preload/executable.h"

int main(int count, char** arguments) {
  constexpr int kCannotRun = 126, kNotFound = 127;
  // The dynamic linker only warns of a library that it cannot preload.
  if (count < 2 || !dlsym(RTLD_DEFAULT, "tsinput_preloaded")) {
    fputs("tsinput: its library was not preloaded. `npm rebuild tsinput` builds it here.\n",
          stderr);
    return kCannotRun;
  }
  execvp(arguments[1], arguments + 1);
  const int error = errno;
  fprintf(stderr, "tsinput: %s cannot be run: %s.\n", tsinput::printable(arguments[1]).c_str(),
          error == ENOENT ? "no such program" : strerror(error));
  return error == ENOENT ? kNotFound : kCannotRun;
}
