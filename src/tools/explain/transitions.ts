// Follows libinput's state machines for tapping and debouncing, whose log lines mean something only
// in sequence. Times are in microseconds.
import type { Explanation } from "./messages.js";

const milliseconds = (time: number): string => `${Math.round(time / 1000)} ms`;

/** A touch that moves is called a failed tap only if it is as short as libinput's taps. */
const LONGEST_TAP = 180_000;

type TapAttempt =
  | { readonly kind: "none" }
  | { readonly kind: "touching"; readonly since: number }
  | { readonly kind: "held"; readonly since: number; readonly limit: number }
  | { readonly kind: "moved"; readonly since: number };

/** Explains the touches of one touchpad that ended without a tap. */
export class TapTracker {
  private attempt: TapAttempt = { kind: "none" };

  read(message: string, time: number): Explanation | undefined {
    // libinput goes on to report a tap at the edge as motion.
    if (message.includes("palm-tap detected")) this.attempt = { kind: "none" };
    const [, event, state = ""] =
      /^tap: .* → TAP_EVENT_(\w+) → TAP_STATE_(\w+)/.exec(message) ?? [];
    if (event === undefined) return undefined;
    const { attempt } = this;
    if (event === "TOUCH" && /^TOUCH(_\d)?$/.test(state)) {
      this.attempt = { kind: "touching", since: time };
    } else if (attempt.kind === "touching" && event === "TIMEOUT" && state.endsWith("HOLD")) {
      this.attempt = { kind: "held", since: attempt.since, limit: time - attempt.since };
    } else if (attempt.kind === "touching" && event === "MOTION") {
      this.attempt = { kind: "moved", since: attempt.since };
    } else if (!(attempt.kind === "touching" && state.includes("_RELEASE"))) {
      this.attempt = { kind: "none" };
      if (event === "RELEASE") return explainRelease(attempt, time);
    }
    return undefined;
  }
}

function explainRelease(attempt: TapAttempt, time: number): Explanation | undefined {
  if (attempt.kind === "held") {
    const [took, limit] = [time - attempt.since, attempt.limit].map(milliseconds);
    const text = `This is not a tap, because it took too long: ${took ?? ""}, and the limit is ${limit ?? ""}.`;
    return { cause: "tap", text };
  }
  if (attempt.kind === "moved" && time - attempt.since < LONGEST_TAP)
    return { cause: "tap", text: "This is not a tap, because a finger moved too far." };
  return undefined;
}

/** What each transition of the debouncer does, by the state that it leaves and its event. */
const DEBOUNCING: Readonly<Record<string, (button: string) => string>> = {
  "UP_DELAYING PRESS": (button) => `A release and a press of ${button} are dropped as a bounce.`,
  "UP_DELAYING_SPURIOUS PRESS": (button) =>
    `A release and a press of ${button} are dropped as a loss of contact.`,
  "DOWN_DELAYING RELEASE": (button) =>
    `A press and a release of ${button} are dropped as a bounce.`,
  "DOWN_DETECTING_SPURIOUS RELEASE": (button) =>
    `A press and a release of ${button} are dropped as a bounce.`,
  "UP_DELAYING TIMEOUT": (button) =>
    `The release of ${button} was delayed until now, because it came so soon after the press.`,
  "DOWN_DELAYING TIMEOUT": (button) =>
    `The press of ${button} was delayed until now, because it came so soon after the release.`,
};

export function explainDebouncing(message: string, button: string): Explanation | undefined {
  const [, state, event] =
    /^debounce state: DEBOUNCE_STATE_IS_(\w+) → DEBOUNCE_EVENT_(\w+)/.exec(message) ?? [];
  const text = DEBOUNCING[`${state ?? ""} ${event ?? ""}`]?.(button);
  return text === undefined ? undefined : { cause: "debounce", text };
}
