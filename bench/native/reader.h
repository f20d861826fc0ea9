// What the C loop and the Node floor share: opening a device, and the meter that
// bench/support/meter.mjs describes.
#include <fcntl.h>
#include <libinput.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static int open_node(const char* path, int flags, void* data) { return open(path, flags); }
static void close_node(int fd, void* data) { close(fd); }

static struct libinput* open_libinput(const char* node) {
  static const struct libinput_interface interface = {open_node, close_node};
  struct libinput* libinput = libinput_path_create_context(&interface, NULL);
  libinput_log_set_handler(libinput, NULL);
  if (!libinput_path_add_device(libinput, node)) exit(1);
  return libinput;
}

// Returns the event's time, or zero for a kind that tsinput would not deliver as input.
static uint64_t time_of(struct libinput_event* event) {
  const enum libinput_event_type type = libinput_event_get_type(event);
  if (type == LIBINPUT_EVENT_POINTER_AXIS) return 0;
  // libinput numbers each family of events from a multiple of 100.
  switch (type / 100 * 100) {
    case LIBINPUT_EVENT_KEYBOARD_KEY:
      return libinput_event_keyboard_get_time_usec(libinput_event_get_keyboard_event(event));
    case LIBINPUT_EVENT_POINTER_MOTION:
      return libinput_event_pointer_get_time_usec(libinput_event_get_pointer_event(event));
    case LIBINPUT_EVENT_TOUCH_DOWN:
      return libinput_event_touch_get_time_usec(libinput_event_get_touch_event(event));
    case LIBINPUT_EVENT_TABLET_TOOL_AXIS:
      return libinput_event_tablet_tool_get_time_usec(libinput_event_get_tablet_tool_event(event));
    case LIBINPUT_EVENT_GESTURE_SWIPE_BEGIN:
      return libinput_event_gesture_get_time_usec(libinput_event_get_gesture_event(event));
    default:
      return 0;
  }
}

static double microseconds(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * 1e6 + time.tv_nsec / 1e3;
}

enum { MAX_TIMED = 1 << 18 };
static struct { double time, arrival; } timed[MAX_TIMED];
static long seen, count;
static double cpu_at_start;

static void start_meter(long skip, long events) {
  seen = -skip;
  count = events;
  // Page faults would otherwise count as latency.
  memset(timed, 0, sizeof timed);
  puts("\"ready\"");
  fflush(stdout);
}

static void tally(uint64_t time) {
  if (count == 0) {
    if (seen == MAX_TIMED) return;
    timed[seen].arrival = microseconds(CLOCK_MONOTONIC);
    timed[seen++].time = time;
    return;
  }
  if (seen == 0) cpu_at_start = microseconds(CLOCK_PROCESS_CPUTIME_ID);
  if (++seen != count) return;
  printf("{\"cpu\":%f}\n", (microseconds(CLOCK_PROCESS_CPUTIME_ID) - cpu_at_start) / count);
  exit(0);
}

static void print_timed(void) {
  putchar('[');
  for (long at = 0; at < seen; at++)
    printf("%s[%.0f,%.2f]", at ? "," : "", timed[at].time, timed[at].arrival);
  puts("]");
  fflush(stdout);
}
