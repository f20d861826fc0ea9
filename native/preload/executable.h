// Finds out, before an exec, whether the new program would load a preloaded library.
#pragma once

#include <optional>
#include <string>

namespace tsinput {

// Returns the file that execvp(3) would run, or an empty string.
std::string findInPath(const std::string& name);

// Returns why a program would run without `library`, as the end of a sentence. A file that cannot
// be run at all has no reason, because exec reports that itself.
std::optional<std::string> whyUnreachable(const std::string& file, const std::string& library);

// Replaces control characters, so that a file's name cannot command a terminal.
inline std::string printable(std::string text) {
  for (char& character : text) {
    if (static_cast<unsigned char>(character) < ' ' || character == 0x7f) character = '?';
  }
  return text;
}

}  // namespace tsinput
