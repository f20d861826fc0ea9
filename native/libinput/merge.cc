#include "libinput/merge.h"

#include <libinput.h>

#include <algorithm>
#include <cstdint>

#include "libinput/record.h"

namespace tsinput {
namespace {

int kindOf(const double* record) { return static_cast<int>(record[Record::kKind]); }

bool isScroll(int kind) {
  return kind >= LIBINPUT_EVENT_POINTER_SCROLL_WHEEL &&
         kind <= LIBINPUT_EVENT_POINTER_SCROLL_CONTINUOUS;
}

// A bit for each field, in the order of encode.cc, that is a change and not a state.
uint32_t deltaFields(int kind) {
  if (kind == LIBINPUT_EVENT_POINTER_MOTION) return 0b1111;
  if (kind == LIBINPUT_EVENT_GESTURE_SWIPE_UPDATE) return 0b11110;
  if (kind == LIBINPUT_EVENT_GESTURE_PINCH_UPDATE) return 0b1011110;
  if (kind == LIBINPUT_EVENT_TABLET_TOOL_AXIS) return 0b11 << 8 | 0b11 << 18;
  return isScroll(kind) ? 0b111111 : 0;
}

void merge(const double* record, double* into) {
  constexpr int kChangedAxes = 3;
  const int kind = kindOf(record);
  const double* from = record + Record::kFields;
  double* to = into + Record::kFields;
  for (int field = 0; field < record[Record::kLength] - int{Record::kFields}; field++) {
    if (kind == LIBINPUT_EVENT_TABLET_TOOL_AXIS && field == kChangedAxes) {
      to[field] = static_cast<unsigned>(to[field]) | static_cast<unsigned>(from[field]);
    } else {
      to[field] = from[field] + (deltaFields(kind) >> field & 1 ? to[field] : 0);
    }
  }
}

// A scroll of zero on an axis that is present means that it has stopped.
bool stopsScroll(const double* fields) {
  return (fields[0] != 0 && fields[1] == 0) || (fields[3] != 0 && fields[4] == 0);
}

}  // namespace

bool isMotion(const double* record) {
  switch (const int kind = kindOf(record)) {
    case LIBINPUT_EVENT_POINTER_MOTION:
    case LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE:
    case LIBINPUT_EVENT_TOUCH_MOTION:
    case LIBINPUT_EVENT_TOUCH_FRAME:
    case LIBINPUT_EVENT_GESTURE_SWIPE_UPDATE:
    case LIBINPUT_EVENT_GESTURE_PINCH_UPDATE:
    case LIBINPUT_EVENT_TABLET_TOOL_AXIS:
    case kKernelEvent:
      return true;
    default:
      return isScroll(kind) && !stopsScroll(record + Record::kFields);
  }
}

void Merger::append(const double* record, std::vector<double>& queue) {
  const int kind = kindOf(record);
  const double device = record[Record::kDevice];
  const auto copy = [&] {
    queue.insert(queue.end(), record, record + static_cast<int>(record[Record::kLength]));
  };
  if (!isMotion(record)) {
    forgetPlaces();
    return copy();
  }
  if (announced_.insert(device).second) {
    queue.insert(queue.end(), {Record::kFields, kMotionMerged, device, record[Record::kTime]});
  }
  // A trace cannot be merged, and must not crowd out the events.
  if (kind == kKernelEvent) return;

  const bool several =
      kind == LIBINPUT_EVENT_TOUCH_MOTION || kind == LIBINPUT_EVENT_TABLET_TOOL_AXIS;
  const auto [place, isFirst] =
      places_.insert({{device, kind, several ? record[Record::kFields] : 0}, queue.size()});
  if (!isFirst) {
    Record merged;
    double* earlier = &queue[place->second];
    std::copy_n(earlier, static_cast<int>(record[Record::kLength]), merged.values);
    merge(record, merged.values);
    // A scroll there and back must not come out as a stop.
    if (isMotion(merged.values)) {
      std::copy_n(merged.values, static_cast<int>(record[Record::kLength]), earlier);
      return;
    }
    place->second = queue.size();
  }
  // A touch that is appended needs a frame after it.
  if (kind == LIBINPUT_EVENT_TOUCH_MOTION) places_.erase({device, LIBINPUT_EVENT_TOUCH_FRAME, 0});
  copy();
}

}  // namespace tsinput
