// The entry points of the remote platform: the input of another process, through tsinput_v1.
import { statSync } from "node:fs";
import { messageOf, serviceSocketName, socketPath, system } from "../../system/index.js";
import type {
  ModuleDescription,
  OptionRegistry,
  Options,
  Platform,
  PlatformContext,
  ProbeResult,
} from "../contract.js";
import { VERSION } from "../common/version.js";

export function describe(): ModuleDescription {
  return { name: "remote", version: VERSION };
}

export function addOptions(options: OptionRegistry): void {
  options.add({
    name: "socket",
    type: "string",
    description: "the service's path, or its name in XDG_RUNTIME_DIR",
  });
  options.add({ name: "device", type: "strings", description: "take only these nodes" });
}

const pathOf = ({ socket }: Options): string =>
  socketPath((socket as string | undefined) ?? serviceSocketName());

/** Probes with a bare socket, because a computer without a service need not have libwayland. */
export function probe(options: Options): ProbeResult {
  const unsupported = (reason: string): ProbeResult => ({ priority: "unsupported", reason });
  let path = "its socket";
  try {
    path = pathOf(options);
    // Another user's socket in a shared folder could send us forged input.
    if (![0, process.geteuid?.()].includes(statSync(path).uid) && options.socket === undefined)
      return unsupported(`${path} belongs to another user`);
    system().close(system().connect(path));
    return { priority: "best", reason: `a service listens on ${path}` };
  } catch (error) {
    const problem = /EACCES|denied/.test(messageOf(error))
      ? "this user may not open"
      : "no service listens on";
    return unsupported(`${problem} ${path}`);
  }
}

export async function create(context: PlatformContext): Promise<Platform> {
  const { RemotePlatform } = await import("./platform.js");
  return new RemotePlatform(context, pathOf(context.options));
}

export const serviceIsRunning = (): boolean => probe({}).priority !== "unsupported";
