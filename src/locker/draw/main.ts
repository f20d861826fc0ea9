// The renderer process. Jobs arrive on Node's IPC channel, and each reply leaves on fd 3 with a
// memfd of finished pixels, so no half-drawn or unblurred picture can reach the screen.
import { writeFileSync } from "node:fs";
import { constants, getPriority, setPriority } from "node:os";
import { libc, messageOf, refuseDebuggerSignal, system } from "../../system/index.js";
import { secrets } from "../secret.js";
import { checkDrawingLibraries, rasterize } from "./canvas.js";
import { renderImage } from "./image.js";
import { layOutIndicator } from "./indicator.js";
import type { Area, Job, Reply } from "./job.js";
import { drawKeyboard } from "./keyboard.js";

const REPLY_FD = 3;
const PR_SET_PDEATHSIG = 1;

function render(job: Job): { area: Area; pixels: Int32Array } {
  const { extent, settings } = job;
  checkDrawingLibraries();
  if (job.kind === "image") {
    setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
    const area = { x: 0, y: 0, width: extent.width, height: extent.height };
    return { area, pixels: renderImage(job.file, extent, settings) };
  }
  const { area, draw } =
    job.kind === "indicator"
      ? layOutIndicator(job)
      : { area: job.area, draw: drawKeyboard(job.area, job.keys) };
  return { area, pixels: rasterize({ ...area, scale: extent.scale }, settings.font, draw) };
}

function send(reply: Reply, ...fds: number[]): void {
  system().send(REPLY_FD, Buffer.from(JSON.stringify(reply)), fds);
}

refuseDebuggerSignal();
libc.int("prctl", PR_SET_PDEATHSIG, BigInt(constants.signals.SIGKILL));
try {
  writeFileSync("/proc/self/oom_score_adj", "1000");
} catch {
  // The kernel then chooses its victim by size, which still favours the locker.
}
// The jobs reveal when keys are pressed, and the image may be a screenshot.
secrets().harden();

process.on("message", (job: Job) => {
  const fd = system().createMemoryFile("tsinput-lock");
  try {
    const { area, pixels } = render(job);
    writeFileSync(fd, pixels);
    send(area, fd);
  } catch (error) {
    send({ error: messageOf(error).slice(0, 1000) });
  } finally {
    system().close(fd);
  }
});
