// What tsinput has put into the program's environment. src/platform/run/program.ts writes it.
#pragma once

#include <string>

namespace tsinput {

struct Launch {
  // The path of this library, as LD_PRELOAD has it.
  std::string library;
  std::string socket;
  // tsinput serves only a process that knows this.
  std::string token;
};

const Launch& launch();

}  // namespace tsinput
