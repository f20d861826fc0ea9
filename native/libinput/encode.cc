#include "libinput/encode.h"

#include <dlfcn.h>

#include <algorithm>

namespace tsinput {
namespace {

// Dials came with libinput 1.26, so neither the headers nor the library need have them.
constexpr int kPadDial = LIBINPUT_EVENT_TABLET_PAD_KEY + 1;

template <typename Result>
auto findPadGetter(const char* name) {
  return reinterpret_cast<Result (*)(libinput_event_tablet_pad*)>(dlsym(RTLD_DEFAULT, name));
}

void encodeKey(libinput_event_keyboard* event, Record& record) {
  record.add(libinput_event_keyboard_get_time_usec(event), libinput_event_keyboard_get_key(event),
             libinput_event_keyboard_get_key_state(event));
}

void encodeScrollAxis(libinput_event_pointer* event, libinput_pointer_axis axis, bool wheel,
                      Record& record) {
  if (!libinput_event_pointer_has_axis(event, axis)) return record.add(0, 0, 0);
  record.add(1, libinput_event_pointer_get_scroll_value(event, axis),
             wheel ? libinput_event_pointer_get_scroll_value_v120(event, axis) : 0);
}

void encodePointer(int kind, libinput_event_pointer* event, Record& record) {
  record.add(libinput_event_pointer_get_time_usec(event));
  if (kind == LIBINPUT_EVENT_POINTER_MOTION) {
    record.add(libinput_event_pointer_get_dx(event), libinput_event_pointer_get_dy(event),
               libinput_event_pointer_get_dx_unaccelerated(event),
               libinput_event_pointer_get_dy_unaccelerated(event));
  } else if (kind == LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE) {
    record.add(libinput_event_pointer_get_absolute_x_transformed(event, 1),
               libinput_event_pointer_get_absolute_y_transformed(event, 1),
               libinput_event_pointer_get_absolute_x(event),
               libinput_event_pointer_get_absolute_y(event));
  } else if (kind == LIBINPUT_EVENT_POINTER_BUTTON) {
    record.add(libinput_event_pointer_get_button(event),
               libinput_event_pointer_get_button_state(event));
  } else {
    const bool wheel = kind == LIBINPUT_EVENT_POINTER_SCROLL_WHEEL;
    encodeScrollAxis(event, LIBINPUT_POINTER_AXIS_SCROLL_VERTICAL, wheel, record);
    encodeScrollAxis(event, LIBINPUT_POINTER_AXIS_SCROLL_HORIZONTAL, wheel, record);
  }
}

void encodeTouch(int kind, libinput_event_touch* event, Record& record) {
  record.add(libinput_event_touch_get_time_usec(event));
  if (kind == LIBINPUT_EVENT_TOUCH_FRAME) return;
  record.add(libinput_event_touch_get_slot(event), libinput_event_touch_get_seat_slot(event));
  if (kind == LIBINPUT_EVENT_TOUCH_UP || kind == LIBINPUT_EVENT_TOUCH_CANCEL) return;
  record.add(libinput_event_touch_get_x_transformed(event, 1),
             libinput_event_touch_get_y_transformed(event, 1), libinput_event_touch_get_x(event),
             libinput_event_touch_get_y(event));
}

void encodeGesture(int kind, libinput_event_gesture* event, Record& record) {
  record.add(libinput_event_gesture_get_time_usec(event),
             libinput_event_gesture_get_finger_count(event));
  if (kind == LIBINPUT_EVENT_GESTURE_SWIPE_UPDATE || kind == LIBINPUT_EVENT_GESTURE_PINCH_UPDATE) {
    record.add(libinput_event_gesture_get_dx(event), libinput_event_gesture_get_dy(event),
               libinput_event_gesture_get_dx_unaccelerated(event),
               libinput_event_gesture_get_dy_unaccelerated(event));
  }
  if (kind == LIBINPUT_EVENT_GESTURE_PINCH_UPDATE) {
    record.add(libinput_event_gesture_get_scale(event),
               libinput_event_gesture_get_angle_delta(event));
  }
  if (kind == LIBINPUT_EVENT_GESTURE_SWIPE_END || kind == LIBINPUT_EVENT_GESTURE_PINCH_END ||
      kind == LIBINPUT_EVENT_GESTURE_HOLD_END) {
    record.add(libinput_event_gesture_get_cancelled(event));
  }
}

size_t indexOf(libinput_tablet_tool* tool, ToolList& tools) {
  const size_t index = std::find(tools.begin(), tools.end(), tool) - tools.begin();
  if (index == tools.size()) tools.push_back(libinput_tablet_tool_ref(tool));
  return index;
}

unsigned changedAxes(libinput_event_tablet_tool* event) {
  unsigned mask = 0, bit = 1;
  for (auto changed : {
           libinput_event_tablet_tool_x_has_changed,
           libinput_event_tablet_tool_y_has_changed,
           libinput_event_tablet_tool_pressure_has_changed,
           libinput_event_tablet_tool_distance_has_changed,
           libinput_event_tablet_tool_tilt_x_has_changed,
           libinput_event_tablet_tool_tilt_y_has_changed,
           libinput_event_tablet_tool_rotation_has_changed,
           libinput_event_tablet_tool_slider_has_changed,
           libinput_event_tablet_tool_wheel_has_changed,
           libinput_event_tablet_tool_size_major_has_changed,
           libinput_event_tablet_tool_size_minor_has_changed,
       }) {
    if (changed(event)) mask |= bit;
    bit <<= 1;
  }
  return mask;
}

void encodeTool(int kind, libinput_event_tablet_tool* event, ToolList& tools, Record& record) {
  record.add(libinput_event_tablet_tool_get_time_usec(event),
             indexOf(libinput_event_tablet_tool_get_tool(event), tools));
  if (kind == LIBINPUT_EVENT_TABLET_TOOL_BUTTON) {
    return record.add(libinput_event_tablet_tool_get_button(event),
                      libinput_event_tablet_tool_get_button_state(event),
                      libinput_event_tablet_tool_get_seat_button_count(event));
  }
  record.add(libinput_event_tablet_tool_get_proximity_state(event),
             libinput_event_tablet_tool_get_tip_state(event), changedAxes(event),
             libinput_event_tablet_tool_get_x_transformed(event, 1),
             libinput_event_tablet_tool_get_y_transformed(event, 1));
  for (auto axis : {
           libinput_event_tablet_tool_get_x,
           libinput_event_tablet_tool_get_y,
           libinput_event_tablet_tool_get_dx,
           libinput_event_tablet_tool_get_dy,
           libinput_event_tablet_tool_get_pressure,
           libinput_event_tablet_tool_get_distance,
           libinput_event_tablet_tool_get_tilt_x,
           libinput_event_tablet_tool_get_tilt_y,
           libinput_event_tablet_tool_get_rotation,
           libinput_event_tablet_tool_get_slider_position,
           libinput_event_tablet_tool_get_size_major,
           libinput_event_tablet_tool_get_size_minor,
           libinput_event_tablet_tool_get_wheel_delta,
       }) {
    record.add(axis(event));
  }
  record.add(libinput_event_tablet_tool_get_wheel_delta_discrete(event));
}

void encodePad(int kind, libinput_event_tablet_pad* event, Record& record) {
  record.add(libinput_event_tablet_pad_get_time_usec(event));
  if (kind == LIBINPUT_EVENT_TABLET_PAD_KEY) {
    return record.add(libinput_event_tablet_pad_get_key(event),
                      libinput_event_tablet_pad_get_key_state(event));
  }
  libinput_tablet_pad_mode_group* group = libinput_event_tablet_pad_get_mode_group(event);
  record.add(libinput_tablet_pad_mode_group_get_index(group),
             libinput_event_tablet_pad_get_mode(event));
  if (kind == LIBINPUT_EVENT_TABLET_PAD_BUTTON) {
    const uint32_t button = libinput_event_tablet_pad_get_button_number(event);
    record.add(button, libinput_event_tablet_pad_get_button_state(event),
               libinput_tablet_pad_mode_group_button_is_toggle(group, button));
  } else if (kind == LIBINPUT_EVENT_TABLET_PAD_RING) {
    record.add(
        libinput_event_tablet_pad_get_ring_number(event),
        libinput_event_tablet_pad_get_ring_position(event),
        libinput_event_tablet_pad_get_ring_source(event) == LIBINPUT_TABLET_PAD_RING_SOURCE_FINGER);
  } else if (kind == LIBINPUT_EVENT_TABLET_PAD_STRIP) {
    record.add(libinput_event_tablet_pad_get_strip_number(event),
               libinput_event_tablet_pad_get_strip_position(event),
               libinput_event_tablet_pad_get_strip_source(event) ==
                   LIBINPUT_TABLET_PAD_STRIP_SOURCE_FINGER);
  } else {
    static const auto number = findPadGetter<unsigned>("libinput_event_tablet_pad_get_dial_number");
    static const auto v120 = findPadGetter<double>("libinput_event_tablet_pad_get_dial_delta_v120");
    record.add(number(event), v120(event));
  }
}

void encodeSwitch(libinput_event_switch* event, Record& record) {
  record.add(libinput_event_switch_get_time_usec(event), libinput_event_switch_get_switch(event),
             libinput_event_switch_get_switch_state(event));
}

}  // namespace

bool encodeEvent(libinput_event* event, ToolList& tools, Record& record) {
  const int kind = libinput_event_get_type(event);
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
