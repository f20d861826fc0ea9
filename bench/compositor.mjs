// Measures the compositor against headless sway with pixman, and gl against pixman, under the same C client.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { startDesktop } from "./support/desktops.mjs";
import { ratio, round } from "./support/figure.mjs";
import { cpuMicroseconds, idleWakeUps } from "./support/processes.mjs";
import { inScratch, median, scratch, startJson } from "./support/rig.mjs";

const TURNS = 3;

function buildClient() {
  const standard = execFileSync("pkg-config", ["--variable=pkgdatadir", "wayland-protocols"], {
    encoding: "utf8",
  }).trim();
  const protocols = [
    `${standard}/stable/xdg-shell/xdg-shell.xml`,
    "protocols/virtual-keyboard-unstable-v1.xml",
    "protocols/wlr-virtual-pointer-unstable-v1.xml",
  ];
  const sources = protocols.map((xml) => {
    const stem = inScratch(path.basename(xml, ".xml"));
    execFileSync("wayland-scanner", ["client-header", xml, `${stem}.h`]);
    execFileSync("wayland-scanner", ["private-code", xml, `${stem}.c`]);
    return `${stem}.c`;
  });
  execFileSync("cc", [
    "-O2",
    "-I",
    scratch,
    "-o",
    inScratch("wayland-client"),
    "bench/native/wayland-client.c",
    ...sources,
    "-lwayland-client",
  ]);
}

async function run({ pid, env }, mode, count, afterwards) {
  const client = startJson(inScratch("wayland-client"), [mode, count], env);
  await client.next();
  const before = cpuMicroseconds(pid);
  const latency = median(await client.next());
  const result = {
    latency,
    cpu: (cpuMicroseconds(pid) - before) / count,
    last: await afterwards?.(),
  };
  client.child.stdin.end();
  await client.ended;
  return result;
}

export async function* compositor() {
  buildClient();
  const desktops = [await startDesktop("tsinput"), await startDesktop("sway")];
  const loads = [
    ["Median latency of a virtual key", "key", 1500, "latency", 1.5],
    ["Median latency of virtual motion", "motion", 1500, "latency", 1.5],
    ["CPU for a frame that is all new", "full", 200, "cpu", 1.5],
    ["CPU for a frame with 64 by 64 new pixels", "small", 200, "cpu", 2],
    ["CPU for a fullscreen frame that is all new", "fullscreen", 200, "cpu", 2],
  ];
  try {
    for (const [name, mode, count, field, limit] of loads) {
      const results = [[], []];
      for (let turn = 0; turn < 2 * TURNS; turn++)
        results[turn % 2].push((await run(desktops[turn % 2], mode, count))[field]);
      yield ratio(`${name}, beside sway`, ...results.map(median), "µs", limit);
    }
    const bare = startJson(process.execPath, ["bench/support/bare-timer.mjs"]);
    yield {
      name: "CPU for a Node program that only wakes once a frame",
      measured: `${round(await bare.next())} µs`,
    };
    const { last } = await run(desktops[0], "small", 20, () => idleWakeUps(desktops[0].pid, 40));
    yield {
      name: "The compositor's wake-ups in 10 idle seconds",
      measured: String(last),
      target: "0",
      met: last === 0,
    };
  } finally {
    for (const it of desktops) await it.stop();
  }
}

export async function* renderers() {
  buildClient();
  const desktops = [await startDesktop("tsinput", "gl"), await startDesktop("tsinput")];
  const loads = [
    ["CPU for a frame that is all new", "full"],
    ["CPU for a frame with 64 by 64 new pixels", "small"],
  ];
  try {
    for (const [name, mode] of loads) {
      const results = [[], []];
      for (let turn = 0; turn < 2 * TURNS; turn++)
        results[turn % 2].push((await run(desktops[turn % 2], mode, 200)).cpu);
      yield ratio(`${name}, gl beside pixman`, ...results.map(median), "µs");
    }
  } finally {
    for (const it of desktops) await it.stop();
  }
}
