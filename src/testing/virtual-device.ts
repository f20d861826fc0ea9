import { hasCode } from "../recording/index.js";
import { didYouMean, keyCode, keyNames, TsinputError } from "../system/index.js";
import { describeModel, lookUp, type Model } from "./models.js";
import type { Socket, Workbench } from "./workbench.js";

/** What a configuration's rules can tell devices apart by. */
export interface DeviceIdentity {
  readonly name?: string;
  readonly vendor?: number;
  readonly product?: number;
}

/** Values by the kernel's names for their codes, such as `{ REL_X: 5 }`. */
export type Changes = Readonly<Record<string, number>>;

/** In milliseconds. A click is slower than libinput's debouncing. */
export const PACE = { frame: 10, press: 40, settle: 400 };

/** "KEY_A" for itself, and for "a" too. */
export function pressName(name: string, prefix: "KEY_" | "BTN_"): string {
  const full = /^(KEY|BTN)_/.test(name) ? name : prefix + name.toUpperCase();
  if (keyCode(full) !== null) return full;
  throw new TsinputError(
    "INVALID_ARGUMENT",
    `"${name}" is no key or button.${didYouMean(full, keyNames())}`,
  );
}

/** Every method is synchronous: when it returns, the sink has the events and the clock has moved on. */
export class VirtualDevice {
  readonly #bench: Workbench;
  readonly #socket: Socket;

  constructor(bench: Workbench, model: Model, identity: DeviceIdentity = {}) {
    const description = describeModel(model);
    const {
      name = description.name,
      vendor = description.vendor,
      product = description.product,
    } = identity;
    this.#bench = bench;
    this.#socket = bench.plug({ ...description, name, vendor, product });
  }

  /** The `device` of its events. It changes when the session resumes, and is undefined meanwhile. */
  get id(): number | undefined {
    return this.#bench.deviceId(this.#socket);
  }

  /** Sends one evdev frame, and takes no time. Several objects let a code come more than once. */
  frame(...changes: Changes[]): this {
    const { description } = this.#socket;
    const events = changes
      .flatMap((it) => Object.entries(it))
      .map(([name, value]) => {
        if (!hasCode(description, ...lookUp(name)))
          throw new TsinputError("INVALID_ARGUMENT", `${description.name} has no ${name}.`);
        if (!(Math.abs(value) < 2 ** 31 - 1))
          throw new TsinputError("INVALID_ARGUMENT", `${name} cannot be ${value}.`);
        return [...lookUp(name), Math.round(value) + 0] as const;
      });
    this.#bench.send(this.#socket, events);
    return this;
  }

  /** Advances the rig's clock, by milliseconds. */
  wait(milliseconds: number): this {
    this.#bench.advance(milliseconds);
    return this;
  }

  unplug(): void {
    this.#bench.unplug(this.#socket);
  }
}

/** One whose keys or buttons are pressed by name. */
export abstract class PressableDevice extends VirtualDevice {
  protected abstract readonly prefix: "KEY_" | "BTN_";

  /** Each in turn, and they stay down. */
  press(...names: string[]): this {
    return this.#each(names, 1);
  }

  release(...names: string[]): this {
    return this.#each(names, 0);
  }

  #each(names: readonly string[], value: number): this {
    for (const name of names.map((it) => pressName(it, this.prefix)))
      this.frame({ [name]: value }).wait(PACE.press);
    return this;
  }
}
