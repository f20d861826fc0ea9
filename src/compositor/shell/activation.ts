// The tokens of xdg-activation, each of which lets one window take the focus once.
import { randomUUID } from "node:crypto";
import type { SeatEvent } from "../../events/index.js";
import type { Client } from "../../wayland/index.js";
import { isInputSerial } from "../clients/serials.js";
import { FIRST_VIRTUAL_DEVICE, type InputRouter } from "../input/router.js";
import type { LockStatus } from "../lock/state.js";

/** A client may ask for a token this long after the user's press. */
const RECENT_INPUT_MS = 5000;
/** This leaves a slow application the time to start. */
const TOKEN_LIFETIME_MS = 30_000;
const MAX_TOKENS = 64;

const isPress = (event: SeatEvent): boolean =>
  "pressed" in event
    ? event.pressed && !event.type.startsWith("pad-")
    : event.type === "touch-down" || (event.type === "tablet-tip" && event.down);

export class ActivationTokens {
  /** This maps each valid token to the time at which it expires, oldest first. */
  private readonly valid = new Map<string, number>();
  private lastPress: { readonly client: Client | undefined; readonly time: number } | undefined;

  constructor(
    input: InputRouter,
    private readonly lock: LockStatus,
  ) {
    input.events.on((event) => {
      if (!isPress(event) || event.device >= FIRST_VIRTUAL_DEVICE || lock.locked) return;
      const client = input.lastPressedClient;
      // The user has turned to something else, and may be typing a password there.
      if (client !== this.lastPress?.client) this.valid.clear();
      this.lastPress = { client, time: performance.now() };
    });
  }

  /** Returns a token on the compositor's own authority. While locked, it is worthless. */
  issue(): string {
    const token = randomUUID();
    if (!this.lock.locked) this.valid.set(token, performance.now() + TOKEN_LIFETIME_MS);
    const [oldest = ""] = this.valid.keys();
    if (this.valid.size > MAX_TOKENS) this.valid.delete(oldest);
    return token;
  }

  /** Returns a token that is worthless unless the user has just pressed something in `client`. */
  issueFor(client: Client, serial: number | undefined): string {
    const { lastPress } = this;
    const isEarned =
      lastPress?.client === client &&
      performance.now() - lastPress.time < RECENT_INPUT_MS &&
      serial !== undefined &&
      isInputSerial(client, serial);
    return isEarned ? this.issue() : randomUUID();
  }

  /** Uses a token up, and returns whether it was valid. */
  redeem(token: string): boolean {
    const expiry = this.valid.get(token) ?? 0;
    this.valid.delete(token);
    return !this.lock.locked && performance.now() < expiry;
  }

  revokeAll(): void {
    this.valid.clear();
    this.lastPress = undefined;
  }
}
