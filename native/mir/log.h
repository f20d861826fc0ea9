#pragma once

#include <mir/logging/logger.h>

#include <string>

namespace tsinput {

inline void logInfo(const std::string& message) {
  mir::logging::log(mir::logging::Severity::informational, message, "tsinput");
}

inline void logWarning(const std::string& message) {
  mir::logging::log(mir::logging::Severity::warning, message, "tsinput");
}

// Replaces control characters, so that a device's name cannot drive the terminal with Mir's log.
inline std::string printable(std::string text) {
  for (size_t index = 0; index < text.size(); index++) {
    const unsigned char byte = text[index];
    const bool isC1 = byte == 0xc2 && static_cast<unsigned char>(text[index + 1]) < 0xa0;
    if (byte < 0x20 || byte == 0x7f || isC1) text.replace(index, isC1 ? 2 : 1, "?");
  }
  return text;
}

}  // namespace tsinput
