import { expect, test } from "vitest";
import { useGuest } from "./support/guest.js";
import { key } from "./support/input.js";

const guest = useGuest();
const CONFIG = "/tmp/bind.toml";

const binding = (on, word, more = "") =>
  `[[binding]]\non = "${on}"\nrun = ["echo", "${word}"]\n${more}\n`;
const write = (text) => guest.sh(`cat >${CONFIG} <<'END'\n${text}END`);

test("bind follows logind's locked hint, the VT and its file, as an unprivileged user", async () => {
  const bindings = binding("Super+a", "normal") + binding("F5", "marked", "while-locked = true");
  await write(bindings);
  const bind = guest.startOnVt(7, "tsinput", "bind", "--config", CONFIG, "--verbose");
  const logged = (text, times = 1) => bind.until(() => bind.stderr.split(text).length > times);
  const printed = (lines) => bind.until(() => bind.stdout.split("\n").length > lines);
  await logged("devices.");
  await guest.chord("meta_l", "a");
  await printed(1);

  await guest.setLockedHint(true);
  await logged("locked or away");
  await guest.chord("meta_l", "a");
  await guest.chord("f5");
  await printed(2);
  await guest.setLockedHint(false);
  await logged("session is back");

  await write(bindings + binding("F6", "added"));
  await logged("has been read again");
  await guest.chord("f6");
  await printed(3);
  expect(bind.stdout).toBe("normal\nmarked\nadded\n");
});

test("with direct access, no binding runs for what is typed on another VT", async () => {
  await write(binding("F5", "marked", "while-locked = true") + binding("F6", "back"));
  await guest.sh("usermod -aG input tester");
  try {
    const bind = guest.startOnVt(7, "tsinput", "bind", "--config", CONFIG, "--verbose");
    await bind.until(() => bind.stderr.includes("devices."));
    expect(bind.stderr).toContain("Using the direct console");
    await guest.sh("chvt 2");
    await bind.until(() => bind.stderr.includes("locked or away"));
    await guest.chord("f5");
    await guest.sh("chvt 7");
    await bind.until(() => bind.stderr.includes("session is back"));
    await guest.chord("f6");
    expect(await bind.until(() => bind.stdout)).toBe("back\n");
  } finally {
    await guest.sh("gpasswd -d tester input");
  }
});

test("a seat on live input lights every keyboard, repeats, and stops repeating on a VT switch", async () => {
  const [first, second] = [
    await guest.plug("keyboard", "First"),
    await guest.plug("keyboard", "Second"),
  ];
  const program = `import { createSeat, openInput } from "tsinput";
    await openInput({ sink: createSeat({ onEvent: (event) => console.log(JSON.stringify(event)) }) });
    console.log('{"ready":true}');`;
  const seat = guest.startOnVt(7, "node", "--input-type=module", "-e", program);
  await seat.ready();
  await first.send(key(58, 1));
  await first.send(key(58, 0));
  await second.send(key(30, 1));
  await seat.next({ type: "key-repeat", text: "A" });
  expect(await first.lit("capslock")).toBe(true);
  expect(await second.lit("capslock")).toBe(true);
  await guest.sh("chvt 2");
  await seat.next({ type: "key", code: 30, pressed: false });
  const released = seat.events.length;
  await guest.sh("chvt 7");
  await seat.added(second.node);
  await second.send(key(48, 1));
  await seat.next({ type: "key", text: "B" });
  expect(seat.events.slice(released).filter((it) => it.code === 30)).toEqual([]);
  expect(await second.lit("capslock")).toBe(true);
});
