{
  "variables": {
    "desktop%": 1,
    # The simulated devices and udev, which a replay and `tsinput run` share.
    "simulated_computer": [
      "libinput/import-patcher.cc",
      "libinput/simulated/computer.cc",
      "libinput/simulated/configuration-hooks.cc",
      "libinput/simulated/kernel-device.cc"
    ]
  },
  "target_defaults": {
    "include_dirs": ["<!(node -p \"require('path').dirname(require.resolve('node-addon-api'))\")", "."],
    "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
    "cflags_cc!": ["-fno-exceptions"],
    "cflags_cc": ["-fexceptions", "-fvisibility=hidden", "-Wall", "-Wextra"],
    # A worker's exit must not unload code that libuv or a patched library still points to.
    "ldflags": ["-Wl,-z,nodelete"]
  },
  "targets": [
    {
      "target_name": "system",
      "sources": [
        "system/addon.cc",
        "system/direct-call.cc",
        "system/fd-watcher.cc",
        "system/threaded-fd-watcher.cc",
        "system/unix-socket.cc"
      ],
      "libraries": ["-ldl"]
    },
    {
      "target_name": "seat",
      "sources": ["seat/addon.cc"],
      "libraries": ["-ldl"]
    },
    {
      "target_name": "udev",
      "sources": ["udev/addon.cc"],
      "cflags": ["<!@(pkg-config --cflags libudev)"],
      "libraries": ["<!@(pkg-config --libs libudev)"]
    },
    {
      "target_name": "wayland",
      "sources": ["wayland/addon.cc", "wayland/client.cc", "wayland/server.cc", "wayland/wire.cc"],
      "cflags": ["<!@(pkg-config --cflags wayland-client wayland-server)"],
      "libraries": ["<!@(pkg-config --libs wayland-client wayland-server)"]
    },
    {
      "target_name": "tsinput-subreaper",
      "type": "executable",
      "sources": ["subreaper/main.cc"]
    },
    {
      "target_name": "tsinput-watchdog",
      "type": "executable",
      "sources": ["watchdog/main.cc"]
    },
    {
      "target_name": "tsinput-launcher",
      "type": "executable",
      "sources": ["preload/launcher.cc"],
      "libraries": ["-ldl"]
    },
    {
      "target_name": "tsinput-preload",
      "type": "shared_library",
      "sources": [
        "<@(simulated_computer)",
        "preload/connection.cc",
        "preload/executable.cc",
        "preload/files.cc",
        "preload/launch.cc",
        "preload/libinput.cc",
        "preload/seat.cc",
        "preload/session.cc",
        "preload/udev-device.cc",
        "preload/udev-enumerate.cc",
        "preload/udev-monitor.cc"
      ],
      "cflags": ["-fPIC", "<!@(pkg-config --cflags libudev)"],
      "ldflags": ["-Wl,-z,defs"],
      "libraries": ["-ldl"]
    },
    {
      "target_name": "input",
      "sources": [
        "libinput/addon.cc",
        "libinput/context.cc",
        "libinput/context-repair.cc",
        "libinput/encode.cc",
        "libinput/evdev-tap.cc",
        "libinput/held-input.cc",
        "libinput/loop-reader.cc",
        "libinput/merge.cc",
        "libinput/reader.cc",
        "libinput/record-queue.cc",
        "<@(simulated_computer)",
        "libinput/simulated/libc-hooks.cc",
        "libinput/simulated/kernel.cc",
        "libinput/simulated/udev-hooks.cc"
      ],
      "cflags": ["<!@(pkg-config --cflags libinput libudev)"],
      "libraries": ["<!@(pkg-config --libs libinput libudev)", "-ldl"]
    }
  ],
  "conditions": [
    ["desktop==1", {
      "targets": [
        {
          "target_name": "render",
          "sources": ["render/addon.cc", "render/memory.cc"],
          "cflags": ["<!@(pkg-config --cflags pixman-1)"],
          "libraries": ["<!@(pkg-config --libs pixman-1)"]
        },
        {
          "target_name": "gl",
          "sources": ["gl/addon.cc"],
          "libraries": ["-ldl"]
        },
        {
          "target_name": "drm",
          "sources": ["drm/addon.cc"],
          "cflags": ["<!@(pkg-config --cflags libdrm)"],
          "libraries": ["<!@(pkg-config --libs libdrm)"]
        },
        {
          "target_name": "secret",
          "sources": ["secret/addon.cc"],
          "libraries": ["-ldl"]
        },
        {
          "target_name": "tsinput-pam",
          "type": "executable",
          "sources": ["pam/helper.cc"],
          "libraries": ["-lpam", "-ldl"]
        },
        {
          "target_name": "vt-guard",
          "type": "executable",
          "sources": ["seat/vt-guard.cc"]
        }
      ]
    }]
  ]
}
