// baseline NODE SKIP COUNT: the plain C loop. It reads the fields that read-tsinput.mjs reads.
#include <poll.h>
#include <signal.h>

#include "reader.h"

static double sum_pointer(struct libinput_event_pointer* it) {
  return libinput_event_pointer_get_dx(it) + libinput_event_pointer_get_dy(it) +
         libinput_event_pointer_get_dx_unaccelerated(it) +
         libinput_event_pointer_get_dy_unaccelerated(it);
}

static double sum_touch(struct libinput_event_touch* it) {
  return libinput_event_touch_get_slot(it) + libinput_event_touch_get_seat_slot(it) +
         libinput_event_touch_get_x_transformed(it, 1) +
         libinput_event_touch_get_y_transformed(it, 1) + libinput_event_touch_get_x(it) +
         libinput_event_touch_get_y(it);
}

static double sum_tool(struct libinput_event_tablet_tool* it) {
  return libinput_event_tablet_tool_get_x_transformed(it, 1) +
         libinput_event_tablet_tool_get_y_transformed(it, 1) +
         libinput_event_tablet_tool_get_pressure(it);
}

static double sum_fields(struct libinput_event* event) {
  const enum libinput_event_type type = libinput_event_get_type(event);
  switch (type) {
    case LIBINPUT_EVENT_KEYBOARD_KEY:
      return libinput_event_keyboard_get_key(libinput_event_get_keyboard_event(event));
    case LIBINPUT_EVENT_POINTER_MOTION:
      return sum_pointer(libinput_event_get_pointer_event(event));
    case LIBINPUT_EVENT_TOUCH_DOWN:
    case LIBINPUT_EVENT_TOUCH_MOTION:
      return sum_touch(libinput_event_get_touch_event(event));
    case LIBINPUT_EVENT_TABLET_TOOL_AXIS:
      return sum_tool(libinput_event_get_tablet_tool_event(event));
    default:
      return 0;
  }
}

static volatile double sum;

static void interrupt_poll(int number) {}

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  struct libinput* libinput = open_libinput(argv[1]);
  signal(SIGTERM, interrupt_poll);
  start_meter(atol(argv[2]), atol(argv[3]));

  struct pollfd readable = {libinput_get_fd(libinput), POLLIN, 0};
  while (poll(&readable, 1, -1) > 0) {
    libinput_dispatch(libinput);
    for (struct libinput_event* event; (event = libinput_get_event(libinput));) {
      const uint64_t time = time_of(event);
      sum += (uintptr_t)libinput_device_get_user_data(libinput_event_get_device(event));
      sum += sum_fields(event);
      if (time) tally(time);
      libinput_event_destroy(event);
    }
  }
  print_timed();
  return 0;
}
