import { TsinputError } from "../../system/index.js";
import type { Platform, PlatformMessage } from "../contract.js";

/** Completes a request and gives it to a platform of any kind, which errors call `title`. */
export async function runOperation(
  platform: Pick<Platform, "operation">,
  title: string,
  { type, data = new Uint8Array(), fds = [] }: { type: string } & Partial<PlatformMessage>,
): Promise<PlatformMessage> {
  if (platform.operation) return platform.operation({ type, data, fds });
  throw new TsinputError("UNSUPPORTED", `The ${title} has no operations.`);
}
