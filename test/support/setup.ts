import fc from "fast-check";

// Property tests are seeded, so a failure can be repeated. TEST_SEED tries other cases.
fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 1) });

// No test outside the guest may reach this machine's own buses, seat daemon, uinput or desktop.
process.env.DBUS_SYSTEM_BUS_ADDRESS = "unix:path=/nonexistent/bus";
process.env.DBUS_SESSION_BUS_ADDRESS = "unix:path=/nonexistent/bus";
process.env.TSINPUT_UINPUT = "/nonexistent/uinput";
process.env.TSINPUT_SOCKET = "/nonexistent/tsinput";
process.env.SEATD_SOCK = "/nonexistent/seatd";
// Nor may it depend on this machine's keymap or on its user's configuration.
process.env.XDG_CONFIG_HOME = "/nonexistent/config";
process.env.XKB_DEFAULT_LAYOUT = "us";
for (const name of [
  "DISPLAY",
  "WAYLAND_DISPLAY",
  "WAYLAND_SOCKET",
  "LIBEI_SOCKET",
  "XDG_SESSION_ID",
  "FORCE_COLOR",
  "NO_COLOR",
  "TSINPUT_LOG",
]) {
  delete process.env[name];
}
