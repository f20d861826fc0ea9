#pragma once

#include <cstddef>

namespace tsinput {

// Our own kinds of record, beside libinput's event types.
enum {
  kLog = -1,
  kKernelEvent = -2,
  kInheritedKeyDown = -3,
  kInheritedKeyUp = -4,
  kEventsLost = -5,
  kInterrupted = -6,
  kMotionMerged = -7,
};

// One event as doubles: length, kind, device, time, then the fields of its kind.
// src/platform/libinput/records.ts is the other half of this layout.
struct Record {
  enum { kLength, kKind, kDevice, kTime, kFields };
  static constexpr size_t kMaxLength = 32;
  double values[kMaxLength];
  size_t length = 1;

  template <typename... Fields>
  void add(Fields... fields) {
    ((values[length++] = static_cast<double>(fields)), ...);
    values[kLength] = static_cast<double>(length);
  }
};

}  // namespace tsinput
