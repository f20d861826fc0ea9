// The one definition of the records that carry events from libinput to JavaScript. A record is a
// Header and then at most one payload, all as doubles, so that JavaScript reads it from a
// Float64Array. The addon exports the names below, and src/platform/libinput/records.ts derives
// every offset and notice number from them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <new>
#include <string>

namespace tsinput {

// Maps the name of each list below to its members, in order and separated by commas.
inline std::map<std::string, std::string> recordLayout;

#define TSINPUT_STRUCT(Name, ...) \
  struct Name {                   \
    double __VA_ARGS__;           \
  };                              \
  inline const auto k##Name##Entry = recordLayout.emplace(#Name, #__VA_ARGS__)
#define TSINPUT_ENUM(Name, ...)    \
  enum class Name { __VA_ARGS__ }; \
  inline const auto k##Name##Entry = recordLayout.emplace(#Name, #__VA_ARGS__)

// `length` counts doubles, `kind` is a Notice or the libinput_event_type of an input event,
// `device` is the id given to addDevice, and `time` is in microseconds.
TSINPUT_STRUCT(Header, length, kind, device, time);

// These kinds of record are not input. Their numbers lie below those of libinput's input events.
TSINPUT_ENUM(Notice, log, deviceAdded, deviceRemoved, kernelEvent, inheritedKeyDown, inheritedKeyUp,
             eventsLost, interrupted, motionMerged, reopened);

// The payloads' fields mean what those of the same name mean in src/events/event-types.ts.
TSINPUT_STRUCT(KernelEvent, type, code, value);
// This serves keys, pointer buttons, pad keys and inherited keys.
TSINPUT_STRUCT(Press, code, pressed);
TSINPUT_STRUCT(Motion, dx, dy, dxUnaccelerated, dyUnaccelerated);
TSINPUT_STRUCT(Position, x, y, xMm, yMm);
TSINPUT_STRUCT(Scroll, hasVertical, vertical, verticalV120, hasHorizontal, horizontal,
               horizontalV120);
TSINPUT_STRUCT(Touch, slot, seatSlot, x, y, xMm, yMm);
TSINPUT_STRUCT(Gesture, fingers, cancelled, dx, dy, dxUnaccelerated, dyUnaccelerated, scale,
               angleDelta);
// `tool` indexes the device's ToolList. Bit n of `changed` is set if the nth field here changed.
TSINPUT_STRUCT(Tool, tool, inProximity, down, changed, x, y, xMm, yMm, dx, dy, pressure, distance,
               tiltX, tiltY, rotation, slider, sizeMajor, sizeMinor, wheel, wheelClicks);
TSINPUT_STRUCT(ToolButton, tool, code, pressed, seatCount);
// This serves buttons, rings, strips and dials. `value` is a position, or a dial's v120.
TSINPUT_STRUCT(PadControl, number, modeGroup, mode, pressed, togglesMode, value, byFinger);
TSINPUT_STRUCT(Switch, number, on);

struct Record {
  static constexpr size_t kHeaderLength = sizeof(Header) / sizeof(double);
  static constexpr size_t kMaxLength = kHeaderLength + sizeof(Tool) / sizeof(double);

  template <typename Kind>
  Record(Kind kind, double device, double time)
      : header{kHeaderLength, static_cast<double>(kind), device, time} {}
  // Copies the record that starts at `values`.
  explicit Record(const double* values) : header{} {
    std::copy_n(values, lengthAt(values), begin());
  }
  static size_t lengthAt(const double* values) {
    return reinterpret_cast<const Header*>(values)->length;
  }

  // Gives the record a payload of zeros, for the caller to fill in.
  template <typename Payload>
  Payload& emplace() {
    static_assert(sizeof(Payload) <= sizeof payload);
    header.length = kHeaderLength + sizeof(Payload) / sizeof(double);
    return *new (payload) Payload{};
  }
  template <typename Payload>
  Payload& as() const {
    return *std::launder(reinterpret_cast<Payload*>(const_cast<std::byte*>(payload)));
  }

  int kind() const { return header.kind; }
  double* begin() { return reinterpret_cast<double*>(this); }
  const double* begin() const { return reinterpret_cast<const double*>(this); }
  const double* end() const { return begin() + lengthAt(begin()); }

  Header header;
  // This is left uninitialised, because only `header.length` doubles are ever read.
  alignas(double) std::byte payload[sizeof(Tool)];
};

}  // namespace tsinput
