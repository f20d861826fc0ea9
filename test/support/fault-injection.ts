// Makes calls into the compositor's parts throw, by wrapping their classes for one test.
import { onTestFinished } from "vitest";
import { InputRouter } from "../../src/compositor/input/router.js";
import { DamageTracker } from "../../src/compositor/render/damage.js";
import { Drawables } from "../../src/compositor/render/drawables.js";
import { OutputRenderer } from "../../src/compositor/render/output-renderer.js";
import { Signal } from "../../src/compositor/util/signal.js";

const modules = import.meta.glob("../../src/compositor/{roles,shell,scene}/*.ts", { eager: true });
const CLASSES = Object.values(modules)
  .flatMap(Object.values)
  .filter((it) => /^class /.test(String(it)))
  .concat(Drawables, DamageTracker, InputRouter);

export class InjectedFault extends Error {}

export class FaultInjector {
  /** The name of every call that can be made to throw. */
  readonly sites = new Set<string>();
  /** How often each site has thrown. */
  readonly thrown = new Map<string, number>();
  /** Decides whether a call throws before it runs, after it has run, or not at all. */
  decide: (site: string) => "before" | "after" | undefined = () => undefined;

  constructor() {
    for (const { name, prototype } of CLASSES)
      for (const [key, { value, get }] of Object.entries(
        Object.getOwnPropertyDescriptors(prototype),
      )) {
        const site = `${name}.${key}`;
        if (get) this.replace(prototype, key, { get: this.wrap(site, get) });
        else if (key !== "constructor")
          this.replace(prototype, key, { value: this.wrap(site, value) });
      }
    // The built-in extensions are called through signals. A test's own screenshot must still arrive.
    const { capture } = OutputRenderer.prototype;
    let capturing = false;
    this.replace(OutputRenderer.prototype, "capture", {
      value() {
        capturing = true;
        const frame = capture.call(this);
        capturing = false;
        return frame;
      },
    });
    const { on } = Signal.prototype;
    const wrap = (listener) => (capturing ? listener : this.wrap("listener", listener));
    this.replace(Signal.prototype, "on", {
      value(listener) {
        return on.call(this, wrap(listener));
      },
    });
  }

  wrap(site: string, call = (...args) => void args) {
    this.sites.add(site);
    const decide = () => this.decide(site);
    const fail = () => {
      this.thrown.set(site, (this.thrown.get(site) ?? 0) + 1);
      throw new InjectedFault(site);
    };
    return function (...args) {
      const when = decide();
      if (when === "before") fail();
      const result = call.apply(this, args);
      return when === "after" ? fail() : result;
    };
  }

  private replace(prototype, key, change) {
    const original = Object.getOwnPropertyDescriptor(prototype, key);
    Object.defineProperty(prototype, key, { ...original, ...change });
    onTestFinished(() => void Object.defineProperty(prototype, key, original));
  }
}
