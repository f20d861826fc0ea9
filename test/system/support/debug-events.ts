/** Starts `libinput debug-events` in the guest, which then reads the devices as a desktop would. */
export async function debugEvents(guest) {
  const flags = ["--show-keycodes", "--enable-tap"];
  const reader = guest.start("stdbuf", "-oL", "libinput", "debug-events", ...flags);
  await reader.until(() => reader.stdout.includes("DEVICE_ADDED"));
  const all = (pattern) => [...reader.stdout.matchAll(pattern)].map((it) => it.slice(1).join(" "));
  const keys = () => all(/KEY_(\w+) \(\d+\) (pressed|released)/g);
  const removed = (name) => reader.until(() => reader.stdout.match(`DEVICE_REMOVED +${name}`));
  return Object.assign(reader, { all, keys, removed });
}
