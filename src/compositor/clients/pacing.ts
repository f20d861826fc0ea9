import type { ServerObject } from "../../wayland/index.js";
import type { Guard } from "../util/guard.js";

const RETRY_MS = 100;

/**
 * Paces events about state that another client can change. The returned function runs `send` at
 * once, or once later if the receiver is congested, so that a flood cannot get it disconnected.
 */
export function paced(object: ServerObject, guard: Guard, send: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const attempt = (): void => {
    timer = undefined;
    if (object.client.congested) timer = setTimeout(() => guard(attempt), RETRY_MS).unref();
    else if (object.alive) send();
  };
  return () => {
    if (!timer) attempt();
  };
}
