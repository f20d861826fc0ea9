// The Node floor, which is the least that Node can do: an addon that polls libinput's fd on Node's
// loop, and calls an empty JavaScript function for each event. It reads no field but the time.
#include <node_api.h>
#include <uv.h>

#include "reader.h"

static struct libinput* libinput;
static napi_env env;
static napi_ref callback;
static napi_async_context context;

static void on_readable(uv_poll_t* poll, int status, int events) {
  libinput_dispatch(libinput);
  napi_handle_scope handles;
  napi_open_handle_scope(env, &handles);
  // One callback scope serves a whole wake-up, and one that has no event needs none.
  napi_callback_scope scope = NULL;
  napi_value function;
  napi_get_reference_value(env, callback, &function);
  for (struct libinput_event* event; (event = libinput_get_event(libinput));) {
    const uint64_t time = time_of(event);
    if (time) {
      if (!scope) napi_open_callback_scope(env, function, context, &scope);
      if (napi_call_function(env, function, function, 0, NULL, NULL) != napi_ok) abort();
      tally(time);
    }
    libinput_event_destroy(event);
  }
  if (scope) napi_close_callback_scope(env, scope);
  napi_close_handle_scope(env, handles);
}

// start(node, skip, count, callback)
static napi_value start(napi_env caller, napi_callback_info info) {
  env = caller;
  napi_value arguments[4];
  napi_get_cb_info(env, info, &(size_t){4}, arguments, NULL, NULL);
  char node[4096];
  int64_t skip, events;
  napi_get_value_string_utf8(env, arguments[0], node, sizeof node, NULL);
  napi_get_value_int64(env, arguments[1], &skip);
  napi_get_value_int64(env, arguments[2], &events);
  napi_create_reference(env, arguments[3], 1, &callback);
  napi_async_init(env, arguments[3], arguments[0], &context);

  libinput = open_libinput(node);
  static uv_poll_t poll;
  uv_loop_t* loop;
  napi_get_uv_event_loop(env, &loop);
  uv_poll_init(loop, &poll, libinput_get_fd(libinput));
  uv_poll_start(&poll, UV_READABLE, on_readable);
  start_meter(skip, events);
  return NULL;
}

static napi_value finish(napi_env caller, napi_callback_info info) {
  print_timed();
  exit(0);
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor methods[] = {{"start", NULL, start}, {"finish", NULL, finish}};
  napi_define_properties(env, exports, 2, methods);
  return exports;
}
