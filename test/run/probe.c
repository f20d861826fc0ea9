// Prints what libudev, libseat and an event node give a program that does not use libinput.
#include <errno.h>
#include <fcntl.h>
#include <libudev.h>
#include <linux/input.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

void* libseat_open_seat(const void* listener, void* data);
int libseat_dispatch(void* seat, int timeout);
int libseat_open_device(void* seat, const char* path, int* fd);

static void list(const char* property) {
  struct udev* udev = udev_new();
  struct udev_enumerate* all = udev_enumerate_new(udev);
  udev_enumerate_add_match_subsystem(all, "input");
  udev_enumerate_add_match_subsystem(all, "mem");
  udev_enumerate_add_match_subsystem(all, "drm");
  if (property) udev_enumerate_add_match_property(all, property, "1");
  udev_enumerate_scan_devices(all);
  struct udev_list_entry* entry;
  udev_list_entry_foreach(entry, udev_enumerate_get_list_entry(all)) {
    struct udev_device* device =
        udev_device_new_from_syspath(udev, udev_list_entry_get_name(entry));
    const char* node = udev_device_get_devnode(device);
    if (node) printf("%s %s\n", udev_device_get_subsystem(device), node);
    udev_device_unref(device);
  }
  udev_enumerate_unref(all);
}

// Prints the subsystem of each uevent, up to the first of a graphics card.
static void monitor(void) {
  struct udev_monitor* monitor = udev_monitor_new_from_netlink(udev_new(), "udev");
  udev_monitor_filter_add_match_subsystem_devtype(monitor, "input", NULL);
  udev_monitor_filter_add_match_subsystem_devtype(monitor, "drm", NULL);
  udev_monitor_enable_receiving(monitor);
  dprintf(STDOUT_FILENO, "ready\n");
  struct pollfd readable = {udev_monitor_get_fd(monitor), POLLIN, 0};
  while (poll(&readable, 1, -1) > 0) {
    struct udev_device* device = udev_monitor_receive_device(monitor);
    if (!device) continue;
    puts(udev_device_get_subsystem(device));
    if (strcmp(udev_device_get_subsystem(device), "drm") == 0) return;
  }
}

static void onEnable(void* seat, void* data) { puts("enabled"); }

static void openThroughSeat(char** paths) {
  static void* listener[] = {onEnable, NULL};
  void* seat = libseat_open_seat(listener, NULL);
  libseat_dispatch(seat, -1);
  for (int fd; *paths; paths++) {
    struct stat status;
    if (libseat_open_device(seat, *paths, &fd) < 0 || fstat(fd, &status) < 0) {
      puts(strerror(errno));
    } else {
      printf("major %u\n", major(status.st_rdev));
    }
  }
}

// Reads a duplicate with blocking reads, and then reuses its number for another file.
static void readNode(const char* path) {
  const int first = open(path, O_RDONLY), fd = dup(first);
  close(first);
  char text[64] = "";
  ioctl(fd, EVIOCGNAME(sizeof text), text);
  puts(text);
  struct input_event event;
  while (read(fd, &event, sizeof event) > 0) {
    if (event.type == EV_KEY) printf("key %d %d\n", event.code, event.value);
  }
  puts(strerror(errno));
  dup2(open("/dev/zero", O_RDONLY), fd);
  printf("%zd zeros\n", read(fd, text, 5));
}

int main(int count, char** arguments) {
  if (strcmp(arguments[1], "list") == 0) list(arguments[2]);
  if (strcmp(arguments[1], "monitor") == 0) monitor();
  if (strcmp(arguments[1], "seat") == 0) openThroughSeat(arguments + 2);
  if (strcmp(arguments[1], "read") == 0) readNode(arguments[2]);
  return 0;
}
