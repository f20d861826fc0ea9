// feed FIFO KIND HERTZ FRAMES: plays a mouse, ten fingers, taps or a recording, and prints how many
// frames were lost. The FIFO holds a few dozen frames, as the kernel does. At zero hertz, frames of
// 8 kHz come in bursts of 256, each once the one before has been read. At -1, a recording is played
// at its own pace.
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/input.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

static struct input_event frame[256];
static int length;

static void add(int type, int code, int value) {
  frame[length++] = (struct input_event){.type = type, .code = code, .value = value};
}

// Reads the next frame of FIFO.events, which it starts again at its end.
static void read_recorded(const char* fifo) {
  static FILE* file;
  char name[4096];
  snprintf(name, sizeof name, "%s.events", fifo);
  if (!file && !(file = fopen(name, "r"))) exit(1);
  if (ungetc(getc(file), file) == EOF) rewind(file);
  for (length = 0;
       length == 0 || frame[length - 1].type != EV_SYN || frame[length - 1].code != SYN_REPORT;
       length++) {
    if (length == sizeof frame / sizeof *frame ||
        fread(&frame[length], sizeof *frame, 1, file) != 1)
      exit(1);
  }
}

static void build(const char* kind, long index, bool last) {
  length = 0;
  if (strcmp(kind, "mouse") == 0) {
    // The step counts up, so that a reader can tell a lost or reordered frame.
    add(EV_REL, REL_X, 1 + index % 7);
    add(EV_REL, REL_Y, -1);
  } else if (strcmp(kind, "tap") == 0) {
    // The finger is down for one frame in five.
    add(EV_ABS, ABS_X, 2000);
    add(EV_ABS, ABS_Y, 2000);
    if (index % 5 < 2) add(EV_KEY, BTN_TOUCH, index % 5 == 0);
    if (index % 5 < 2) add(EV_KEY, BTN_TOOL_FINGER, index % 5 == 0);
  } else {
    for (int slot = 0; slot < 10; slot++) {
      add(EV_ABS, ABS_MT_SLOT, slot);
      if (index == 0 || last) add(EV_ABS, ABS_MT_TRACKING_ID, last ? -1 : slot + 1);
      add(EV_ABS, ABS_MT_POSITION_X, 300 * slot + index % 1000);
      add(EV_ABS, ABS_MT_POSITION_Y, 100 + index % 3000);
    }
  }
  add(EV_SYN, SYN_REPORT, 0);
}

static void add_to_burst(int fd, long index) {
  static struct input_event burst[256 * 64];
  static int used;
  static long start;
  if (index == 0) start = frame[0].input_event_sec;
  for (int at = 0; at < length; at++) {
    burst[used] = frame[at];
    burst[used].input_event_sec = start + index / 8000;
    burst[used++].input_event_usec = index % 8000 * 125;
  }
  if (index % 256 != 255) return;
  for (int unread = 1; unread; ioctl(fd, FIONREAD, &unread)) usleep(200);
  // Without a gap, the reader would find the next burst before it finished, and never return.
  usleep(500);
  if (write(fd, burst, used * sizeof *burst) < 0) exit(1);
  used = 0;
}

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  const long hertz = atol(argv[3]), frames = atol(argv[4]);
  const int fd = open(argv[1], O_WRONLY | (hertz ? O_NONBLOCK : 0));
  if (fd < 0) return 1;
  fcntl(fd, F_SETPIPE_SZ, hertz == 0 ? 1 << 20 : strcmp(argv[2], "mouse") == 0 ? 8192 : 65536);
  prctl(PR_SET_TIMERSLACK, 1);

  struct timespec due, now;
  clock_gettime(CLOCK_MONOTONIC, &due);
  long lost = 0;
  for (long index = 0; index < frames; index++) {
    if (strcmp(argv[2], "recorded") == 0) {
      read_recorded(argv[1]);
    } else {
      build(argv[2], index, index == frames - 1);
    }
    if (hertz) {
      const long recorded_gap = frame[0].input_event_sec * 1000000 + frame[0].input_event_usec;
      due.tv_nsec += hertz < 0 ? 1000 * recorded_gap : 1000000000 / hertz;
      due.tv_sec += due.tv_nsec / 1000000000;
      due.tv_nsec %= 1000000000;
      clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
    }
    clock_gettime(CLOCK_MONOTONIC, &now);
    // After a stall, the feeder must not catch up with a burst that no device would send.
    if ((now.tv_sec - due.tv_sec) * 1000000000 + now.tv_nsec - due.tv_nsec > 1000000) due = now;
    for (int at = 0; at < length; at++) {
      frame[at].input_event_sec = now.tv_sec;
      frame[at].input_event_usec = now.tv_nsec / 1000;
    }
    if (hertz && write(fd, frame, length * sizeof *frame) < 0) lost++;
    if (!hertz) add_to_burst(fd, index);
  }
  // Ending takes CPU, which must not delay the last frame's delivery.
  usleep(2000);
  printf("%ld\n", lost);
  return 0;
}
