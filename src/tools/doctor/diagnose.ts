// The checks of `tsinput doctor`: the session, the consoles and each device.
import { userInfo } from "node:os";
import {
  describeSession,
  hasNoAccessibleDevice,
  inInputGroup,
  windowPlatforms,
  type Console,
} from "../../console/index.js";
import {
  kernelName,
  listEventDevices,
  messageOf,
  seatOf,
  type Logger,
  type UdevDevice,
} from "../../system/index.js";
import { listDevices, type DeviceList } from "../device-list.js";
import { textOf } from "../host-info.js";
import type { Diagnosis, Finding } from "./finding.js";
import { checkLibraries, installCommand } from "./libraries.js";

const JOIN_INPUT =
  "sudo usermod -aG input $USER  # then log in again; all your programs can then read your keys";
const ACCESS_FIXES = [
  "sudo chvt 3  # then log in on that text console, where logind gives access",
  "sudo tsinput monitor",
  JOIN_INPUT,
];

/** Maps a console's reason for failing to the command that would make it work. */
const CONSOLE_FIXES: readonly [RegExp, () => string][] = [
  [/no permission to open \/dev/, () => JOIN_INPUT],
  [
    /no permission to open .*seatd/,
    () => 'sudo usermod -aG "$(stat -c %G "${SEATD_SOCK:-/run/seatd.sock}")" $USER',
  ],
  [/libseat is not installed/, () => installCommand("libseat1", "seatd")],
  [/logind is not running/, () => "sudo systemctl start systemd-logind"],
];

async function checkSession(): Promise<Finding[]> {
  const groups = textOf("/etc/group")
    .split("\n")
    .map((line) => line.split(":"));
  const [, , , members = ""] = groups.find(([name]) => name === "input") ?? [];
  const uid = process.geteuid?.() ?? 0;
  const name = textOf("/etc/passwd").includes(`:${uid}:`) ? userInfo().username : `uid ${uid}`;
  const inGroup = inInputGroup();
  const user: Finding =
    !inGroup && members.split(",").includes(name)
      ? {
          status: "note",
          subject: "user",
          detail: `${name} has joined the input group since logging in`,
          fixes: ["newgrp input"],
        }
      : {
          status: "ok",
          subject: "user",
          detail: uid === 0 ? name : `${name}, ${inGroup ? "in" : "not in"} the input group`,
        };
  try {
    const { id: session, seat, vt, type, active } = await describeSession();
    const detail = `${session} (${type}), ${seat === "" ? "with no seat" : `on ${seat}`}${vt === null ? "" : `, VT ${vt}`}, ${active ? "active" : "not active"}`;
    return [
      user,
      {
        status: active ? "ok" : "note",
        subject: "session",
        detail,
        fixes: active ? [] : [`loginctl activate ${session}`],
      },
    ];
  } catch (error) {
    return [user, { status: "note", subject: "session", detail: messageOf(error) }];
  }
}

function checkWindow(): Finding[] {
  const [subject] = windowPlatforms();
  const detail = "without the devices, `tsinput monitor` reads a window of its own";
  return subject === undefined ? [] : [{ status: "note", subject, detail }];
}

async function checkConsole(console: Console, seat: string | undefined): Promise<Finding[]> {
  const info = await console.open({ seat }).catch(() => undefined);
  const passedOver = console.passedOver.map(({ kind, reason }): Finding => {
    const fixes = info
      ? []
      : CONSOLE_FIXES.filter(([pattern]) => pattern.test(reason)).map(([, fix]) => fix());
    return {
      status: "note",
      subject: kind,
      detail: reason,
      fixes: fixes.filter((fix) => fix !== JOIN_INPUT),
    };
  });
  if (!info)
    return [
      ...passedOver,
      {
        status: "problem",
        subject: "none",
        detail: "no console gives the devices",
        fixes: ACCESS_FIXES,
      },
      ...checkWindow(),
    ];
  return [
    ...passedOver,
    {
      status: "ok",
      subject: info.kind,
      detail: `would be used, for ${info.seat}: it is the first that works`,
    },
    ...(hasNoAccessibleDevice(console) ? checkWindow() : []),
  ];
}

function checkDevice(device: UdevDevice, console: Console, list: DeviceList | undefined): Finding {
  const finding = (status: Finding["status"], detail: string, ...fixes: string[]): Finding => ({
    status,
    subject: device.sysname,
    detail: `${kernelName(device.parentProperties)}: ${detail}`,
    fixes,
  });
  const refusal = list?.refused.find(({ node }) => node === device.node);
  const { kind = "", seat = "" } = console.info ?? {};
  if (!device.initialized)
    return finding(
      "problem",
      "udev has not set it up",
      "sudo systemctl start systemd-udevd && sudo udevadm trigger --subsystem-match=input",
    );
  if (!console.info) return finding("note", "no access");
  if (seatOf(device) !== seat) {
    return finding(
      "note",
      `it is on ${seatOf(device)}`,
      `sudo loginctl attach ${seat} ${device.syspath.replace(/\/[^/]*$/, "")}`,
    );
  }
  if (list?.devices.some(({ node }) => node === device.node))
    return finding("ok", `readable ${kind === "direct" ? "directly" : `through ${kind}`}`);
  if (refusal?.code === "NO_ACCESS")
    return finding("problem", `cannot be opened: ${refusal.reason}`, ...ACCESS_FIXES);
  return finding(
    "note",
    refusal
      ? `libinput does not use it: ${refusal.reason}`
      : "paused while the session is not active",
  );
}

async function checkDevices(
  console: Console,
  seat: string | undefined,
  logger: Logger,
): Promise<Finding[]> {
  const devices = listEventDevices();
  if (devices.length === 0) {
    const handlers = textOf("/proc/bus/input/handlers");
    const fixes =
      handlers !== "" && !handlers.includes("Name=evdev") ? ["sudo modprobe evdev"] : [];
    return [
      {
        status: "note",
        subject: "none",
        detail: "the kernel has no input devices; replay still works",
        fixes,
      },
    ];
  }
  try {
    const list =
      console.info &&
      (await listDevices({ platform: "evdev", options: { seat }, console, logger }));
    return devices.map((device) => checkDevice(device, console, list));
  } catch (error) {
    return [
      {
        status: "problem",
        subject: "all",
        detail: messageOf(error).split("\n", 2).join(""),
        fixes: ACCESS_FIXES,
      },
    ];
  }
}

/**
 * Runs every check. It opens the console and the devices for a moment, since only that proves
 * access.
 */
export async function diagnose(
  console: Console,
  seat: string | undefined,
  logger: Logger,
): Promise<Diagnosis> {
  const { findings: libraries, usable } = checkLibraries();
  if (!usable) return { libraries, session: [], console: [], devices: [] };
  return {
    libraries,
    session: await checkSession(),
    console: await checkConsole(console, seat),
    devices: await checkDevices(console, seat, logger),
  };
}
