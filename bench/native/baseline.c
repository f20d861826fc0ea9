// baseline NODE SKIP COUNT TIMED: the plain C loop. It reads every field that tsinput delivers,
// and measures COUNT events after the first SKIP. If TIMED is 1 it also notes their latencies.
#include <fcntl.h>
#include <libinput.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static int open_node(const char* path, int flags, void* data) { return open(path, flags); }
static void close_node(int fd, void* data) { close(fd); }

static double microseconds(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * 1e6 + time.tv_nsec / 1e3;
}

static volatile double sum;

// Returns the event's time, or zero for a kind that is not input.
static uint64_t read_fields(struct libinput_event* event) {
  const enum libinput_event_type type = libinput_event_get_type(event);
  sum += (uintptr_t)libinput_device_get_user_data(libinput_event_get_device(event));
  if (type == LIBINPUT_EVENT_POINTER_MOTION) {
    struct libinput_event_pointer* it = libinput_event_get_pointer_event(event);
    sum += libinput_event_pointer_get_dx(it) + libinput_event_pointer_get_dy(it) +
           libinput_event_pointer_get_dx_unaccelerated(it) +
           libinput_event_pointer_get_dy_unaccelerated(it);
    return libinput_event_pointer_get_time_usec(it);
  }
  if (type < LIBINPUT_EVENT_TOUCH_DOWN || type > LIBINPUT_EVENT_TOUCH_FRAME) return 0;
  struct libinput_event_touch* it = libinput_event_get_touch_event(event);
  if (type == LIBINPUT_EVENT_TOUCH_DOWN || type == LIBINPUT_EVENT_TOUCH_MOTION) {
    sum += libinput_event_touch_get_slot(it) + libinput_event_touch_get_seat_slot(it) +
           libinput_event_touch_get_x_transformed(it, 1) +
           libinput_event_touch_get_y_transformed(it, 1) + libinput_event_touch_get_x(it) +
           libinput_event_touch_get_y(it);
  }
  return libinput_event_touch_get_time_usec(it);
}

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  const long skip = atol(argv[2]), count = atol(argv[3]), timed = atol(argv[4]);
  const struct libinput_interface interface = {open_node, close_node};
  struct libinput* libinput = libinput_path_create_context(&interface, NULL);
  libinput_log_set_handler(libinput, NULL);
  if (!libinput_path_add_device(libinput, argv[1])) return 1;
  double* latencies = calloc(timed ? count : 1, sizeof(double));
  puts("\"ready\"");
  fflush(stdout);

  struct pollfd readable = {libinput_get_fd(libinput), POLLIN, 0};
  double start = 0;
  for (long seen = -skip; seen < count && poll(&readable, 1, -1) > 0;) {
    libinput_dispatch(libinput);
    for (struct libinput_event* event; (event = libinput_get_event(libinput));) {
      const uint64_t time = read_fields(event);
      if (time && seen == 0) start = microseconds(CLOCK_PROCESS_CPUTIME_ID);
      if (time && timed && seen >= 0 && seen < count)
        latencies[seen] = microseconds(CLOCK_MONOTONIC) - time;
      if (time) seen++;
      libinput_event_destroy(event);
    }
  }
  printf("{\"cpu\":%f,\"latencies\":[", (microseconds(CLOCK_PROCESS_CPUTIME_ID) - start) / count);
  for (long at = 0; timed && at < count; at++) printf("%s%.2f", at ? "," : "", latencies[at]);
  puts("]}");
  free(latencies);
  return 0;
}
