// Runs as root in the guest, and does what the tests request over a virtio port, a JSON line each way.
import { spawn } from "node:child_process";
import {
  closeSync,
  createReadStream,
  existsSync,
  openSync,
  readFileSync,
  writeSync,
} from "node:fs";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { system } from "../../../dist/system/index.js";
import * as uinput from "./uinput.mjs";

const VT_ACTIVATE = 0x5606;
const PORT = "/dev/virtio-ports/agent";
while (!existsSync(PORT)) await sleep(50);
const port = openSync(PORT, "r+");
const children = new Map();

function send(message) {
  const bytes = Buffer.from(`${JSON.stringify(message)}\n`);
  for (let sent = 0; sent < bytes.length;) sent += writeSync(port, bytes, sent);
}

const methods = {
  ...uinput,
  spawn(key, [command, ...args]) {
    const child = spawn(command, args, { cwd: "/payload/tsinput", detached: true });
    children.set(key, child);
    for (const stream of ["stdout", "stderr"]) {
      child[stream].setEncoding("utf8").on("data", (text) => send({ key, stream, text }));
    }
    child.stdin.on("error", () => undefined);
    child.on("error", (error) => send({ key, stream: "stderr", text: error.message }));
    child.on("close", (code, signal) => send({ key, status: signal ?? code }));
  },
  /** Asks for a VT switch, as chvt does, without the cost of a process. */
  switchTo(vt) {
    const fd = openSync("/dev/tty0", "w");
    system().ioctl(fd, VT_ACTIVATE, vt);
    closeSync(fd);
  },
  read: (file) => readFileSync(file, "utf8"),
  write: (key, text) => void children.get(key).stdin.write(text),
  kill: (key, signal) => {
    try {
      process.kill(-children.get(key).pid, signal);
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  },
};

send({ id: 0 });
createInterface(createReadStream("", { fd: port })).on("line", async (line) => {
  const { id, method, args } = JSON.parse(line);
  try {
    send({ id, result: await methods[method](...args) });
  } catch (error) {
    send({ id, error: error.stack });
  }
});
