// Copies each of libinput's events into a record, whose layout is in record.h.
#include "libinput/encode.h"

#include <algorithm>
#include <cstddef>

#include "common/symbol.h"

namespace tsinput {
namespace {

// Dials came with libinput 1.26, so neither the headers nor the library need have them.
constexpr int kPadDial = LIBINPUT_EVENT_TABLET_PAD_KEY + 1;

void encodeKey(libinput_event_keyboard* event, Record& record) {
  record.header.time = libinput_event_keyboard_get_time_usec(event);
  auto& key = record.emplace<Press>();
  key.code = libinput_event_keyboard_get_key(event);
  key.pressed = libinput_event_keyboard_get_key_state(event);
}

void encodeScroll(libinput_event_pointer* event, bool wheel, Scroll& scroll) {
  const auto encodeAxis = [&](libinput_pointer_axis axis, double& value, double& v120) {
    if (!libinput_event_pointer_has_axis(event, axis)) return false;
    value = libinput_event_pointer_get_scroll_value(event, axis);
    if (wheel) v120 = libinput_event_pointer_get_scroll_value_v120(event, axis);
    return true;
  };
  scroll.hasVertical =
      encodeAxis(LIBINPUT_POINTER_AXIS_SCROLL_VERTICAL, scroll.vertical, scroll.verticalV120);
  scroll.hasHorizontal =
      encodeAxis(LIBINPUT_POINTER_AXIS_SCROLL_HORIZONTAL, scroll.horizontal, scroll.horizontalV120);
}

void encodePointer(int kind, libinput_event_pointer* event, Record& record) {
  record.header.time = libinput_event_pointer_get_time_usec(event);
  if (kind == LIBINPUT_EVENT_POINTER_MOTION) {
    auto& motion = record.emplace<Motion>();
    motion.dx = libinput_event_pointer_get_dx(event);
    motion.dy = libinput_event_pointer_get_dy(event);
    motion.dxUnaccelerated = libinput_event_pointer_get_dx_unaccelerated(event);
    motion.dyUnaccelerated = libinput_event_pointer_get_dy_unaccelerated(event);
  } else if (kind == LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE) {
    auto& position = record.emplace<Position>();
    position.x = libinput_event_pointer_get_absolute_x_transformed(event, 1);
    position.y = libinput_event_pointer_get_absolute_y_transformed(event, 1);
    position.xMm = libinput_event_pointer_get_absolute_x(event);
    position.yMm = libinput_event_pointer_get_absolute_y(event);
  } else if (kind == LIBINPUT_EVENT_POINTER_BUTTON) {
    auto& button = record.emplace<Press>();
    button.code = libinput_event_pointer_get_button(event);
    button.pressed = libinput_event_pointer_get_button_state(event);
  } else {
    encodeScroll(event, kind == LIBINPUT_EVENT_POINTER_SCROLL_WHEEL, record.emplace<Scroll>());
  }
}

void encodeTouch(int kind, libinput_event_touch* event, Record& record) {
  record.header.time = libinput_event_touch_get_time_usec(event);
  if (kind == LIBINPUT_EVENT_TOUCH_FRAME) return;
  auto& touch = record.emplace<Touch>();
  touch.slot = libinput_event_touch_get_slot(event);
  touch.seatSlot = libinput_event_touch_get_seat_slot(event);
  if (kind == LIBINPUT_EVENT_TOUCH_UP || kind == LIBINPUT_EVENT_TOUCH_CANCEL) return;
  touch.x = libinput_event_touch_get_x_transformed(event, 1);
  touch.y = libinput_event_touch_get_y_transformed(event, 1);
  touch.xMm = libinput_event_touch_get_x(event);
  touch.yMm = libinput_event_touch_get_y(event);
}

void encodeGesture(int kind, libinput_event_gesture* event, Record& record) {
  record.header.time = libinput_event_gesture_get_time_usec(event);
  auto& gesture = record.emplace<Gesture>();
  gesture.fingers = libinput_event_gesture_get_finger_count(event);
  if (kind == LIBINPUT_EVENT_GESTURE_SWIPE_UPDATE || kind == LIBINPUT_EVENT_GESTURE_PINCH_UPDATE) {
    gesture.dx = libinput_event_gesture_get_dx(event);
    gesture.dy = libinput_event_gesture_get_dy(event);
    gesture.dxUnaccelerated = libinput_event_gesture_get_dx_unaccelerated(event);
    gesture.dyUnaccelerated = libinput_event_gesture_get_dy_unaccelerated(event);
  }
  if (kind == LIBINPUT_EVENT_GESTURE_PINCH_UPDATE) {
    gesture.scale = libinput_event_gesture_get_scale(event);
    gesture.angleDelta = libinput_event_gesture_get_angle_delta(event);
  }
  if (kind == LIBINPUT_EVENT_GESTURE_SWIPE_END || kind == LIBINPUT_EVENT_GESTURE_PINCH_END ||
      kind == LIBINPUT_EVENT_GESTURE_HOLD_END) {
    gesture.cancelled = libinput_event_gesture_get_cancelled(event);
  }
}

// Returns the tool's index in `tools`, adding it if it is new.
size_t indexOf(libinput_tablet_tool* tool, ToolList& tools) {
  const size_t index = std::find(tools.begin(), tools.end(), tool) - tools.begin();
  if (index == tools.size()) tools.push_back(libinput_tablet_tool_ref(tool));
  return index;
}

void encodeToolAxes(libinput_event_tablet_tool* event, Tool& tool) {
  unsigned changed = 0;
// Reads one axis, and sets its field's bit in `changed` if libinput says that it has changed.
#define AXIS(field, getter, axis)                             \
  tool.field = libinput_event_tablet_tool_get_##getter;       \
  if (libinput_event_tablet_tool_##axis##_has_changed(event)) \
  changed |= 1u << offsetof(Tool, field) / sizeof(double)
  AXIS(x, x_transformed(event, 1), x);
  AXIS(y, y_transformed(event, 1), y);
  AXIS(pressure, pressure(event), pressure);
  AXIS(distance, distance(event), distance);
  AXIS(tiltX, tilt_x(event), tilt_x);
  AXIS(tiltY, tilt_y(event), tilt_y);
  AXIS(rotation, rotation(event), rotation);
  AXIS(slider, slider_position(event), slider);
  AXIS(sizeMajor, size_major(event), size_major);
  AXIS(sizeMinor, size_minor(event), size_minor);
  AXIS(wheel, wheel_delta(event), wheel);
#undef AXIS
  tool.changed = changed;
  tool.xMm = libinput_event_tablet_tool_get_x(event);
  tool.yMm = libinput_event_tablet_tool_get_y(event);
  tool.dx = libinput_event_tablet_tool_get_dx(event);
  tool.dy = libinput_event_tablet_tool_get_dy(event);
  tool.wheelClicks = libinput_event_tablet_tool_get_wheel_delta_discrete(event);
}

void encodeTool(int kind, libinput_event_tablet_tool* event, ToolList& tools, Record& record) {
  record.header.time = libinput_event_tablet_tool_get_time_usec(event);
  const size_t index = indexOf(libinput_event_tablet_tool_get_tool(event), tools);
  if (kind == LIBINPUT_EVENT_TABLET_TOOL_BUTTON) {
    auto& button = record.emplace<ToolButton>();
    button.tool = index;
    button.code = libinput_event_tablet_tool_get_button(event);
    button.pressed = libinput_event_tablet_tool_get_button_state(event);
    button.seatCount = libinput_event_tablet_tool_get_seat_button_count(event);
    return;
  }
  auto& tool = record.emplace<Tool>();
  tool.tool = index;
  tool.inProximity = libinput_event_tablet_tool_get_proximity_state(event);
  tool.down = libinput_event_tablet_tool_get_tip_state(event);
  encodeToolAxes(event, tool);
}

void encodePad(int kind, libinput_event_tablet_pad* event, Record& record) {
  record.header.time = libinput_event_tablet_pad_get_time_usec(event);
  if (kind == LIBINPUT_EVENT_TABLET_PAD_KEY) {
    auto& key = record.emplace<Press>();
    key.code = libinput_event_tablet_pad_get_key(event);
    key.pressed = libinput_event_tablet_pad_get_key_state(event);
    return;
  }
  libinput_tablet_pad_mode_group* group = libinput_event_tablet_pad_get_mode_group(event);
  auto& control = record.emplace<PadControl>();
  control.modeGroup = libinput_tablet_pad_mode_group_get_index(group);
  control.mode = libinput_event_tablet_pad_get_mode(event);
  if (kind == LIBINPUT_EVENT_TABLET_PAD_BUTTON) {
    control.number = libinput_event_tablet_pad_get_button_number(event);
    control.pressed = libinput_event_tablet_pad_get_button_state(event);
    control.togglesMode = libinput_tablet_pad_mode_group_button_is_toggle(group, control.number);
  } else if (kind == LIBINPUT_EVENT_TABLET_PAD_RING) {
    control.number = libinput_event_tablet_pad_get_ring_number(event);
    control.value = libinput_event_tablet_pad_get_ring_position(event);
    control.byFinger =
        libinput_event_tablet_pad_get_ring_source(event) == LIBINPUT_TABLET_PAD_RING_SOURCE_FINGER;
  } else if (kind == LIBINPUT_EVENT_TABLET_PAD_STRIP) {
    control.number = libinput_event_tablet_pad_get_strip_number(event);
    control.value = libinput_event_tablet_pad_get_strip_position(event);
    control.byFinger = libinput_event_tablet_pad_get_strip_source(event) ==
                       LIBINPUT_TABLET_PAD_STRIP_SOURCE_FINGER;
  } else {
    using Event = decltype(event);
    static const auto number =
        findSymbol<unsigned(Event)>("libinput_event_tablet_pad_get_dial_number");
    static const auto v120 =
        findSymbol<double(Event)>("libinput_event_tablet_pad_get_dial_delta_v120");
    control.number = number(event);
    control.value = v120(event);
  }
}

void encodeSwitch(libinput_event_switch* event, Record& record) {
  record.header.time = libinput_event_switch_get_time_usec(event);
  auto& toggle = record.emplace<Switch>();
  toggle.number = libinput_event_switch_get_switch(event);
  toggle.on = libinput_event_switch_get_switch_state(event);
}

}  // namespace

bool encodeEvent(libinput_event* event, ToolList& tools, Record& record) {
  const int kind = record.kind();
  const auto within = [kind](int first, int last) { return kind >= first && kind <= last; };

  // libinput sends every scroll a second time in this older form.
  if (kind == LIBINPUT_EVENT_POINTER_AXIS) return false;

  if (within(LIBINPUT_EVENT_POINTER_MOTION, LIBINPUT_EVENT_POINTER_SCROLL_CONTINUOUS)) {
    encodePointer(kind, libinput_event_get_pointer_event(event), record);
  } else if (kind == LIBINPUT_EVENT_KEYBOARD_KEY) {
    encodeKey(libinput_event_get_keyboard_event(event), record);
  } else if (within(LIBINPUT_EVENT_TOUCH_DOWN, LIBINPUT_EVENT_TOUCH_FRAME)) {
    encodeTouch(kind, libinput_event_get_touch_event(event), record);
  } else if (within(LIBINPUT_EVENT_GESTURE_SWIPE_BEGIN, LIBINPUT_EVENT_GESTURE_HOLD_END)) {
    encodeGesture(kind, libinput_event_get_gesture_event(event), record);
  } else if (within(LIBINPUT_EVENT_TABLET_TOOL_AXIS, LIBINPUT_EVENT_TABLET_TOOL_BUTTON)) {
    encodeTool(kind, libinput_event_get_tablet_tool_event(event), tools, record);
  } else if (within(LIBINPUT_EVENT_TABLET_PAD_BUTTON, kPadDial)) {
    encodePad(kind, libinput_event_get_tablet_pad_event(event), record);
  } else if (kind == LIBINPUT_EVENT_SWITCH_TOGGLE) {
    encodeSwitch(libinput_event_get_switch_event(event), record);
  } else {
    return false;
  }
  return true;
}

}  // namespace tsinput
