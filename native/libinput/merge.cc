#include "libinput/merge.h"

#include <libinput.h>

namespace tsinput {
namespace {

constexpr int kKernelEvent = static_cast<int>(Notice::kernelEvent);

bool isScroll(int kind) {
  return kind >= LIBINPUT_EVENT_POINTER_SCROLL_WHEEL &&
         kind <= LIBINPUT_EVENT_POINTER_SCROLL_CONTINUOUS;
}

// A scroll of zero on an axis that is present means that it has stopped.
bool isStop(const Scroll& scroll) {
  return (scroll.hasVertical && !scroll.vertical) || (scroll.hasHorizontal && !scroll.horizontal);
}

template <typename Payload, typename... Fields>
void add(const Record& from, Record& to, Fields Payload::*... fields) {
  ((to.as<Payload>().*fields += from.as<Payload>().*fields), ...);
}

// Returns a record with the earlier one's time, the later one's state, and the deltas of both.
Record merge(const Record& earlier, Record later) {
  const int kind = later.kind();
  later.header.time = earlier.header.time;
  if (kind == LIBINPUT_EVENT_POINTER_MOTION) {
    add(earlier, later, &Motion::dx, &Motion::dy, &Motion::dxUnaccelerated,
        &Motion::dyUnaccelerated);
  } else if (kind == LIBINPUT_EVENT_GESTURE_SWIPE_UPDATE ||
             kind == LIBINPUT_EVENT_GESTURE_PINCH_UPDATE) {
    add(earlier, later, &Gesture::dx, &Gesture::dy, &Gesture::dxUnaccelerated,
        &Gesture::dyUnaccelerated, &Gesture::angleDelta);
  } else if (kind == LIBINPUT_EVENT_TABLET_TOOL_AXIS) {
    add(earlier, later, &Tool::dx, &Tool::dy, &Tool::wheel, &Tool::wheelClicks);
    double& changed = later.as<Tool>().changed;
    changed = static_cast<unsigned>(changed) | static_cast<unsigned>(earlier.as<Tool>().changed);
  } else if (isScroll(kind)) {
    add(earlier, later, &Scroll::hasVertical, &Scroll::vertical, &Scroll::verticalV120,
        &Scroll::hasHorizontal, &Scroll::horizontal, &Scroll::horizontalV120);
  }
  return later;
}

// Returns which of a device's touches or tools has moved, since each is merged apart.
double contactOf(const Record& record) {
  if (record.kind() == LIBINPUT_EVENT_TOUCH_MOTION) return record.as<Touch>().slot;
  return record.kind() == LIBINPUT_EVENT_TABLET_TOOL_AXIS ? record.as<Tool>().tool : 0;
}

}  // namespace

bool isMotion(const Record& record) {
  switch (const int kind = record.kind()) {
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
      return isScroll(kind) && !isStop(record.as<Scroll>());
  }
}

void MotionMerger::append(const Record& record, std::vector<double>& queue) {
  const int kind = record.kind();
  const double device = record.header.device;
  const auto push = [&](const Record& it) { queue.insert(queue.end(), it.begin(), it.end()); };
  if (!isMotion(record)) {
    clearTargets();
    return push(record);
  }
  if (announced_.insert(device).second) push({Notice::motionMerged, device, record.header.time});
  // A trace cannot be merged, and must not crowd out the events.
  if (kind == kKernelEvent) return;

  const auto [target, isFirst] = targets_.insert({{device, kind, contactOf(record)}, queue.size()});
  if (!isFirst) {
    double* earlier = &queue[target->second];
    const Record merged = merge(Record(earlier), record);
    // Two scrolls that cancel out must not be merged, because a scroll of zero means a stop.
    if (isMotion(merged)) return void(std::copy(merged.begin(), merged.end(), earlier));
    target->second = queue.size();
  }
  // A touch that is appended needs a frame after it.
  if (kind == LIBINPUT_EVENT_TOUCH_MOTION) targets_.erase({device, LIBINPUT_EVENT_TOUCH_FRAME, 0});
  push(record);
}

}  // namespace tsinput
