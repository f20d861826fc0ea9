// wayland-client MODE COUNT: a large window. It prints a line when it is warm, and one when it is
// done, and then waits for the end of stdin. "key" and "motion" print the microseconds from each
// virtual event to its arrival; "full", "small" and "fullscreen" draw frames.
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>
#include <wayland-client.h>

#include "virtual-keyboard-unstable-v1.h"
#include "wlr-virtual-pointer-unstable-v1.h"
#include "xdg-shell.h"

enum { WIDTH = 1920, HEIGHT = 1080, BYTES = 4 * WIDTH * (HEIGHT + 1), SMALL = 64 };

static struct wl_display* display;
static struct wl_registry* registry;
static struct {
  uint32_t name;
  char* interface;
} globals[128];
static int global_count, arrived;
static const char* awaited;

// Every object's events come here.
static int on_event(const void* data, void* target, uint32_t opcode,
                    const struct wl_message* message, union wl_argument* args) {
  (void)data, (void)opcode;
  const char* class = wl_proxy_get_class(target);
  if (strcmp(message->name, "global") == 0) {
    globals[global_count].name = args[0].u;
    globals[global_count++].interface = strdup(args[1].s);
  }
  if (strcmp(class, "xdg_surface") == 0) xdg_surface_ack_configure(target, args[0].u);
  if (strcmp(message->name, "ping") == 0) xdg_wm_base_pong(target, args[0].u);
  if (awaited && strcmp(message->name, awaited) == 0) arrived = 1;
  return 0;
}

static void* heard(void* proxy) {
  wl_proxy_add_dispatcher(proxy, on_event, NULL, NULL);
  return proxy;
}

static void* bind_global(const struct wl_interface* interface) {
  for (int at = 0; at < global_count; at++) {
    if (strcmp(globals[at].interface, interface->name) == 0)
      return heard(wl_registry_bind(registry, globals[at].name, interface, 1));
  }
  exit(1);
}

static void await(const char* name) {
  for (awaited = name, arrived = 0; !arrived;) {
    if (wl_display_dispatch(display) < 0) exit(1);
  }
}

static double microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

int main(int argc, char** argv) {
  if (argc != 3 || !(display = wl_display_connect(NULL))) return 2;
  const char* mode = argv[1];
  const int count = atoi(argv[2]), is_key = strcmp(mode, "key") == 0,
            is_motion = strcmp(mode, "motion") == 0,
            is_fullscreen = strcmp(mode, "fullscreen") == 0;
  // A buffer of the output's own size may be scanned out, so the other modes have one more row.
  const int height = is_fullscreen ? HEIGHT : HEIGHT + 1;
  registry = heard(wl_display_get_registry(display));
  wl_display_roundtrip(display);

  struct wl_seat* seat = bind_global(&wl_seat_interface);
  struct zwp_virtual_keyboard_v1* keyboard =
      zwp_virtual_keyboard_manager_v1_create_virtual_keyboard(
          bind_global(&zwp_virtual_keyboard_manager_v1_interface), seat);
  static const char keymap[] =
      "xkb_keymap { xkb_keycodes { include \"evdev\" }; xkb_types { include \"complete\" }; "
      "xkb_compat { include \"complete\" }; xkb_symbols { include \"pc+us\" }; };";
  const int keymap_fd = memfd_create("keymap", 0), pool_fd = memfd_create("pool", 0);
  if (write(keymap_fd, keymap, sizeof keymap) < 0 || ftruncate(pool_fd, 2 * BYTES) < 0) return 1;
  zwp_virtual_keyboard_v1_keymap(keyboard, 1, keymap_fd, sizeof keymap);
  struct zwlr_virtual_pointer_v1* pointer =
      is_motion ? zwlr_virtual_pointer_manager_v1_create_virtual_pointer(
                      bind_global(&zwlr_virtual_pointer_manager_v1_interface), seat)
                : NULL;
  wl_display_roundtrip(display);
  heard(wl_seat_get_keyboard(seat));
  if (pointer) heard(wl_seat_get_pointer(seat));

  memset(mmap(NULL, 2 * BYTES, PROT_WRITE, MAP_SHARED, pool_fd, 0), 0x80, 2 * BYTES);
  struct wl_shm_pool* pool = wl_shm_create_pool(bind_global(&wl_shm_interface), pool_fd, 2 * BYTES);
  struct wl_buffer* buffers[2];
  for (int at = 0; at < 2; at++)
    buffers[at] = wl_shm_pool_create_buffer(pool, at * BYTES, WIDTH, height, 4 * WIDTH,
                                            WL_SHM_FORMAT_XRGB8888);
  struct wl_surface* surface = wl_compositor_create_surface(bind_global(&wl_compositor_interface));
  struct xdg_surface* window =
      heard(xdg_wm_base_get_xdg_surface(bind_global(&xdg_wm_base_interface), surface));
  struct xdg_toplevel* toplevel = xdg_surface_get_toplevel(window);
  xdg_surface_set_window_geometry(window, 0, 0, WIDTH, HEIGHT);
  if (is_fullscreen)
    xdg_toplevel_set_fullscreen(toplevel, NULL);
  else
    xdg_toplevel_set_maximized(toplevel);
  wl_surface_commit(surface);
  await("configure");

  double* latencies = calloc(count, sizeof *latencies);
  for (int at = -count; at < count; at++) {
    if (at == 0) puts("0"), fflush(stdout);
    if (at < 10 - count || !(is_key || is_motion)) {
      const int whole = at == -count || strcmp(mode, "small") != 0;
      struct wl_callback* frame = heard(wl_surface_frame(surface));
      wl_surface_attach(surface, buffers[at & 1], 0, 0);
      wl_surface_damage(surface, 0, 0, whole ? WIDTH : SMALL, whole ? height : SMALL);
      wl_surface_commit(surface);
      if (pointer)
        zwlr_virtual_pointer_v1_motion_absolute(pointer, 0, 50 + (at & 1), 50, 100, 100),
            zwlr_virtual_pointer_v1_frame(pointer);
      await("done");
      wl_callback_destroy(frame);
      wl_display_roundtrip(display);
      continue;
    }
    usleep(1000);
    const double start = microseconds();
    if (is_key)
      zwp_virtual_keyboard_v1_key(keyboard, 0, 30, !(at & 1));
    else
      zwlr_virtual_pointer_v1_motion(pointer, 0, wl_fixed_from_int(at & 1 ? 1 : -1), 0),
          zwlr_virtual_pointer_v1_frame(pointer);
    await(mode);
    if (at >= 0) latencies[at] = microseconds() - start;
  }
  for (int at = 0; at < count; at++) printf("%c%.1f", at ? ',' : '[', latencies[at]);
  puts("]");
  fflush(stdout);
  while (getchar() != EOF) continue;
  return 0;
}
