// The one value that says whether the session is locked, and by whom. Drawing and input routing
// read it directly, so a transition takes effect even if everything that follows it fails.
import type { Client } from "../../wayland/index.js";
import type { View } from "../scene/view.js";

/** A client's ext_session_lock_v1 object. */
export interface LockClient {
  readonly client: Client;
  /** Its mapped lock surfaces. The first one has the keyboard. */
  readonly surfaces: readonly View[];
  /** Gives the keyboard to one of its surfaces, and ignores any other view. */
  focus(view: View): void;
  sendLocked(): void;
  sendFinished(): void;
}

export type LockState =
  | { readonly kind: "unlocked" }
  /** Applications are being sent the releases of what they hold. This lasts for one call. */
  | { readonly kind: "engaging" }
  /** The compositor has locked the session, and no client has asked for the lock yet. */
  | { readonly kind: "unclaimed" }
  /** A client has the lock and awaits `locked`. Past the deadline its surfaces are not waited for. */
  | { readonly kind: "locking"; readonly holder: LockClient; readonly pastDeadline: boolean }
  /** The holder has been sent `locked`, so it gets keys and may unlock. */
  | { readonly kind: "locked"; readonly holder: LockClient }
  /** The holder has gone without unlocking, and another client may take over. */
  | { readonly kind: "abandoned" }
  /** The holder is being sent its releases. This lasts for one call, in which a new lock may be requested. */
  | {
      readonly kind: "unlocking";
      readonly holder: LockClient | undefined;
      readonly relock: boolean;
    };

const TRANSITIONS: Readonly<Record<LockState["kind"], readonly LockState["kind"][]>> = {
  unlocked: ["engaging"],
  engaging: ["unclaimed", "locking"],
  unclaimed: ["locking", "unlocking"],
  locking: ["locking", "locked", "abandoned", "unlocking"],
  locked: ["abandoned", "unlocking"],
  abandoned: ["locking", "unlocking"],
  unlocking: ["unlocking", "unlocked"],
};

export class LockStateMachine {
  private state: LockState = { kind: "unlocked" };

  constructor(private readonly isOnScreenKeyboard: (client: Client) => boolean) {}

  get current(): LockState {
    return this.state;
  }

  get locked(): boolean {
    return this.state.kind !== "unlocked";
  }

  get holder(): LockClient | undefined {
    return "holder" in this.state ? this.state.holder : undefined;
  }

  /** Whose surfaces are in the scene: the applications', a locker's, or nobody's. */
  get sceneOwner(): "session" | LockClient | undefined {
    const { kind } = this.state;
    return kind === "unlocked" || kind === "engaging" ? "session" : this.holder;
  }

  /** While locked, only the holder and the on-screen keyboard may be sent input. */
  readonly allowsInput = (client: Client): boolean =>
    this.sceneOwner === "session" ||
    client === this.holder?.client ||
    this.isOnScreenKeyboard(client);

  /** Throws, and changes nothing, if the current state cannot lead to `next`. */
  transition(next: LockState): void {
    if (!TRANSITIONS[this.state.kind].includes(next.kind))
      throw new Error(`The lock cannot go from ${this.state.kind} to ${next.kind}.`);
    this.state = next;
  }
}

/** The lock's state, for the parts that obey it and must not change it. */
export type LockStatus = Omit<LockStateMachine, "transition">;
