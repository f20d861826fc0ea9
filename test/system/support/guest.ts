import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { afterAll, afterEach, beforeAll, inject } from "vitest";
import { Transcript } from "../../support/transcript.js";
import { GuestProcess } from "./guest-process.js";

/** This prefix runs a command as the unprivileged user, but in no session. */
export const AS_TESTER = ["setpriv", "--reuid=tester", "--regid=tester", "--init-groups"];
export const VT_STATE = { normal: "3 0", keyboardOff: "4 0", taken: "4 1" };

/** Carries requests and replies over a socket, a JSON line each, matched by `id`. */
class Channel {
  onOther = (message) => void message;
  private readonly waiting = new Map();
  private lastId = 0;

  constructor(private readonly socket: Socket) {
    socket.on("error", () => undefined);
    createInterface(socket)
      .on("error", () => undefined)
      .on("line", (line) => {
        const message = JSON.parse(line);
        (this.waiting.get(message.id) ?? this.onOther)(message);
      });
  }

  reply(id: number): Promise<{ result?; return? }> {
    return new Promise((resolve, reject) => {
      this.waiting.set(id, (it) =>
        it.error ? reject(new Error(JSON.stringify(it.error))) : resolve(it),
      );
    });
  }

  request(request: object) {
    this.socket.write(`${JSON.stringify({ id: ++this.lastId, ...request })}\n`);
    return this.reply(this.lastId);
  }
}

async function accept(file: string) {
  const server = createServer().listen(file);
  const [socket] = await once(server, "connection");
  server.close();
  return new Channel(socket);
}

/** A Debian guest with a real kernel, udev, D-Bus and logind. Nothing it writes is kept. */
class Guest {
  private agent: Channel;
  private monitor: Channel;
  private qemu;
  private folder: string;
  private readonly processes = new Map<number, GuestProcess>();
  private readonly plugged = new Set<number>();
  private lastKey = 0;
  /** How long a wait for a process's output may take, if not the default. */
  private timeoutMs: number | undefined;

  /**
   * With `realTime` its clock is the host's, so that it does not rush on while it waits for the test.
   * With `idleInRealTime` it is the host's only while idle, so that a busy host causes no timeout.
   * `share` is a folder of the host, which the guest can mount read-only as the 9p tag "share".
   */
  async boot({
    realTime = false,
    share = "",
    timeoutMs = undefined,
    idleInRealTime = false,
    devices = [],
    kernelOptions = "",
  } = {}) {
    this.timeoutMs = timeoutMs;
    const { guest, payload } = inject("images");
    this.folder = mkdtempSync(path.join(tmpdir(), "tsinput-guest-"));
    const [agent, monitor, serial] = ["agent", "monitor", "serial"].map((it) =>
      path.join(this.folder, it),
    );
    const channels = Promise.all([accept(agent), accept(monitor)]);
    this.qemu = spawn(
      "qemu-system-x86_64",
      [
        ["-m", "1536", "-display", "none", "-nic", "none", "-vga", "std", "-no-reboot"],
        // Guest time follows the instructions run, so a busy host cannot turn a tap into a hold.
        [
          "-accel",
          "tcg",
          ...(realTime ? [] : ["-icount", `shift=0,sleep=${idleInRealTime ? "on" : "off"}`]),
        ],
        ["-kernel", `${guest}/vmlinuz`, "-initrd", `${guest}/initrd.img`],
        [
          "-append",
          `root=/dev/vda rw console=ttyS0 quiet panic=-1 mitigations=off ${kernelOptions}`,
        ],
        ["-drive", `file=${guest}/root.img,if=virtio,format=raw,snapshot=on`],
        ["-drive", `file=${payload},if=virtio,format=raw,readonly=on`],
        share
          ? ["-virtfs", `local,path=${share},mount_tag=share,security_model=none,readonly=on`]
          : [],
        ["-device", "qemu-xhci", "-device", "virtio-serial"],
        [
          "-chardev",
          `socket,id=agent,path=${agent}`,
          "-device",
          "virtserialport,chardev=agent,name=agent",
        ],
        devices.flatMap((it) => ["-device", it]),
        ["-qmp", `unix:${monitor}`, "-serial", `file:${serial}`],
      ].flat(),
      { stdio: ["ignore", "inherit", "inherit"] },
    );
    const died = once(this.qemu, "exit").then(() => {
      throw new Error(`The guest stopped.\n${readFileSync(serial, "utf8").slice(-3000)}`);
    });
    [this.agent, this.monitor] = await Promise.race([channels, died]);
    this.agent.onOther = ({ key, stream, text, status }) =>
      stream ? this.processes.get(key)?.append(stream, text) : this.processes.get(key)?.end(status);
    await Promise.race([this.agent.reply(0), died]);
    await this.qmp("qmp_capabilities");
    await this.sh("udevadm settle; modprobe uinput; chvt 7");
  }

  /** Boots again, with what has been written so far, and leaves the VT as the boot chooses it. */
  async reboot() {
    await this.qmp("set-action", { reboot: "reset" });
    const agentStarted = this.agent.reply(0);
    this.start("systemctl", "reboot");
    await agentStarted;
    this.processes.clear();
    await this.qmp("set-action", { reboot: "shutdown" });
  }

  shutDown() {
    this.qemu?.kill("SIGKILL");
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Ends what a test left behind. */
  async tidy() {
    await this.sh("pkill -KILL -u tester; true");
    for (const running of this.processes.values()) {
      if (running.status === undefined) await running.kill("SIGKILL").then(() => running.ended());
    }
    this.processes.clear();
    for (const fd of this.plugged) await this.call("unplug", fd);
    this.plugged.clear();
    await this.sh("udevadm settle; chvt 7");
  }

  async call(method: string, ...args: unknown[]) {
    return (await this.agent.request({ method, args })).result;
  }

  async qmp(execute: string, args = {}) {
    return (await this.monitor.request({ execute, arguments: args })).return;
  }

  /** Presses or releases keys on QEMU's own PS/2 keyboard. */
  async keys(down: boolean, ...names: string[]) {
    const events = names.map((data) => ({
      type: "key",
      data: { down, key: { type: "qcode", data } },
    }));
    await this.qmp("input-send-event", { events });
  }

  async chord(...names: string[]) {
    await this.keys(true, ...names);
    await this.keys(false, ...names.toReversed());
  }

  /** Types on QEMU's keyboard, which paces it. The text must need no Shift in a US layout. */
  async type(text: string) {
    const names = { " ": "spc", "\n": "ret", "⇪": "caps_lock", "⎋": "esc" };
    for (const character of text)
      await this.qmp("send-key", {
        keys: [{ type: "qcode", data: names[character] ?? character }],
        "hold-time": 20,
      });
  }

  /** Clicks with QEMU's tablet, at a share of the screen. */
  async click(x: number, y: number) {
    const move = Object.entries({ x, y }).map(([axis, share]) => ({
      type: "abs",
      data: { axis, value: Math.round(32_767 * share) },
    }));
    await this.qmp("input-send-event", { events: move });
    for (const down of [true, false])
      await this.qmp("input-send-event", {
        events: [{ type: "btn", data: { down, button: "left" } }],
      });
  }

  /** Captures what QEMU's graphics card shows. TEST_SCREEN names a file that keeps the last. */
  async screen(device?: string) {
    const file = process.env.TEST_SCREEN ?? path.join(this.folder, "screen.ppm");
    const own = `${file}.${++this.lastKey}`;
    await this.qmp("screendump", { filename: own, device });
    const bytes = readFileSync(own);
    renameSync(own, file);
    const [width, height] = bytes.toString("latin1", 0, 20).split(/\s/).slice(1).map(Number);
    const body = bytes.subarray(-3 * width * height);
    const pixels = new Uint32Array(width * height).map(
      (_, at) => (body[3 * at] << 16) | (body[3 * at + 1] << 8) | body[3 * at + 2],
    );
    return { width, height, pixels };
  }

  /** Starts a command as root, outside any session. */
  start(...argv: string[]) {
    const key = ++this.lastKey;
    const started = new GuestProcess(
      (method, ...args) => this.call(method, key, ...args),
      this.timeoutMs,
    );
    this.processes.set(key, started);
    void this.call("spawn", key, argv);
    return started;
  }

  /** Starts a command as a user who cannot open /dev/input, logged in on a VT. */
  startOnVt(vt: number, ...argv: string[]) {
    return this.startSession("tty", vt, ...argv);
  }

  /** Is like `startOnVt`, for a session of any type, such as a display manager makes. */
  startSession(type: string, vt: number, ...argv: string[]) {
    const script = ["test/system/guest/in-session.sh", `test-${this.lastKey}`, String(vt)];
    return this.start("env", `SESSION_TYPE=${type}`, ...script, ...argv);
  }

  /** Starts a command as a service of that user, which has no terminal and is in no session. */
  startUserService(...argv: string[]) {
    const run = ["systemd-run", "--user", "--quiet", "--pipe", "--same-dir", "-E", "PATH"];
    const asUser = [...AS_TESTER, "env", "XDG_RUNTIME_DIR=/run/user/1000"];
    // `tidy` kills the user's manager, and logind does not start it again for a prompt new login.
    const withManager = ["sh", "-c", 'systemctl start user@1000.service && exec "$@"', "sh"];
    return this.start(...withManager, ...asUser, ...run, "/usr/bin/env", ...argv);
  }

  /** Runs `work` while seatd runs and the user may connect to it. */
  async withSeatd(work: () => Promise<void>) {
    await this.sh("usermod -aG video tester; systemctl start seatd");
    await this.until("[ -S /run/seatd.sock ]");
    try {
      await work();
    } finally {
      await this.sh("systemctl stop seatd; gpasswd -d tester video");
    }
  }

  async sh(script: string): Promise<string> {
    const { status, stdout, stderr }: Transcript = await this.start("bash", "-c", script).ended();
    if (status !== 0) throw new Error(`\`${script}\` ended with ${status}: ${stderr}`);
    return stdout.trim();
  }

  /** Waits, in the guest, until a shell condition holds. */
  async until(condition: string) {
    await this.sh(`until ${condition}; do sleep 0.05; done`);
  }

  /** Restarts a service. With `crash` it is killed, and so cannot tidy up first. */
  async restart(unit: string, { crash = false } = {}) {
    const pid = `$(systemctl show -P MainPID ${unit})`;
    const kill = `old=${pid}; kill -KILL $old
      until [ ${pid} != $old ] && systemctl -q is-active ${unit}; do sleep 0.1; done`;
    await this.sh(`systemctl reset-failed; ${crash ? kill : `systemctl restart ${unit}`}`);
  }

  /** Sets the LockedHint of the session on the active VT, as a desktop does on locking. */
  setLockedHint(value: boolean) {
    const login = "busctl call org.freedesktop.login1";
    return this.sh(`id=$(loginctl show-seat seat0 -p ActiveSession --value)
      path=$(${login} /org/freedesktop/login1 org.freedesktop.login1.Manager GetSession s $id | cut -d'"' -f2)
      ${login} $path org.freedesktop.login1.Session SetLockedHint b ${value}`);
  }

  /** Returns the VT's keyboard mode, and whether it shows text (0) or graphics (1). */
  vtState(vt: number) {
    const query = `$v = "\\0" x 4; ioctl T, $_, $v; print unpack("i", $v), " "`;
    return this.sh(`perl -e 'open T, "/dev/tty${vt}"; for (0x4b44, 0x4b3b) { ${query} }'`);
  }

  /** Creates a kernel device from a fixture. */
  async plug(fixture: string, name?: string) {
    const file = `/payload/tsinput/fixtures/${fixture}.yml`;
    const { fd, node } = await this.call("plug", file, ...(name ? [name] : []));
    this.plugged.add(fd);
    return {
      node,
      /** Sends one frame of [type, code, value] events. */
      send: (...events: number[][]) => this.call("send", fd, [...events, [0, 0, 0]]),
      repeat: (frames: number[][][], count: number, milliseconds: number) =>
        this.call(
          "repeat",
          fd,
          frames.map((frame) => [...frame, [0, 0, 0]]),
          count,
          milliseconds,
        ),
      /** Returns whether a light is on, by the kernel's name for it. */
      lit: async (light: string) =>
        (await this.sh(
          `cat /sys/class/input/${path.basename(node)}/device/*::${light}/brightness`,
        )) === "1",
      play: () => this.call("play", fd, file),
      unplug: () => this.plugged.delete(fd) && this.call("unplug", fd),
    };
  }
}

/** Boots one guest for all the tests of a file. */
export function useGuest(options?) {
  const guest = new Guest();
  beforeAll(() => guest.boot(options));
  afterEach(() => guest.tidy());
  afterAll(() => guest.shutDown());
  return guest;
}
