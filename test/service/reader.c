// A client in C, with only what wayland-scanner makes of our XML. It prints keys and motion.
#include <stdio.h>
#include <string.h>
#include <wayland-client.h>

#include "tsinput-v1.h"

static int ended;

static int on_event(const void* unused, void* target, uint32_t opcode,
                    const struct wl_message* message, union wl_argument* args) {
  (void)unused, (void)target, (void)opcode;
  if (!strcmp(message->name, "identity")) printf("device %s\n", args[0].s);
  if (!strcmp(message->name, "key")) printf("key %d %u\n", args[2].i, args[3].u);
  if (!strcmp(message->name, "pointer_motion")) {
    double values[4];
    memcpy(values, args[2].a->data, sizeof values);
    printf("motion %llu %g %g\n", (unsigned long long)args[0].u << 32 | args[1].u, values[2],
           values[3]);
  }
  return 0;
}

static void on_hello(void* data, struct tsinput_v1* service, uint32_t high, uint32_t low,
                     const char* platform, uint32_t access) {
  printf("hello %s %d\n", platform, access == TSINPUT_V1_ACCESS_KEYS);
}

static void on_device(void* data, struct tsinput_v1* service, struct tsinput_device_v1* device) {
  wl_proxy_add_dispatcher((struct wl_proxy*)device, on_event, NULL, NULL);
}

static void on_lock(void* data, struct tsinput_v1* service, uint32_t locked) {}
static void on_ready(void* data, struct tsinput_v1* service) { puts("ready"); }
static void on_ended(void* data, struct tsinput_v1* service) { ended = 1; }

static void on_global(void* data, struct wl_registry* registry, uint32_t name,
                      const char* interface, uint32_t version) {
  static const struct tsinput_v1_listener listener = {.hello = on_hello,
                                                      .device = on_device,
                                                      .lock = on_lock,
                                                      .ready = on_ready,
                                                      .ended = on_ended};
  if (strcmp(interface, tsinput_v1_interface.name)) return;
  tsinput_v1_add_listener(wl_registry_bind(registry, name, &tsinput_v1_interface, 1), &listener,
                          NULL);
}

int main(int count, char** arguments) {
  static const struct wl_registry_listener listener = {.global = on_global};
  struct wl_display* display = count == 2 ? wl_display_connect(arguments[1]) : NULL;
  if (!display) return 2;
  wl_registry_add_listener(wl_display_get_registry(display), &listener, NULL);
  while (!ended && wl_display_dispatch(display) >= 0) continue;
  return !ended;
}
