import { didYouMean, TsinputError } from "../system/index.js";
import type { Display, Globals } from "./globals.js";
import type { ServerCore } from "./server-core.js";

/** What {@link Extension.build} gets each time the extension is turned on. */
export interface ExtensionContext {
  /**
   * Globals that are added here go through the server's filter, and are withdrawn with the
   * extension.
   */
  readonly display: Display;
  /**
   * Runs work on the Wayland loop: later, outside any request, and only if the extension is still on.
   * What it throws goes to the server's `onError`.
   */
  readonly run: (work: () => void) => void;
}

/** A named set of globals that can be filtered for each client, and turned on and off. */
export interface Extension<Context extends ExtensionContext = ExtensionContext> {
  /**
   * The name that identifies the extension to filters and to `setExtension`. By custom it is that
   * of its global's interface.
   */
  readonly name: string;
  /**
   * Adds the extension's globals, each time it is turned on. It may return a function, which is
   * called when the extension is turned off.
   */
  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- A builder need not say `return undefined`.
  build(context: Context): (() => void) | void;
}

export class Extensions {
  private readonly all = new Map<string, { extension: Extension; stop?: () => void }>();

  constructor(
    private readonly core: ServerCore,
    private readonly globals: Globals,
  ) {}

  states(): Map<string, boolean> {
    return new Map([...this.all].map(([name, { stop }]) => [name, stop !== undefined]));
  }

  add(extension: Extension): void {
    if (this.all.has(extension.name))
      throw new TsinputError(
        "INVALID_ARGUMENT",
        `There is an extension "${extension.name}" already.`,
      );
    this.all.set(extension.name, { extension });
  }

  set(name: string, enabled: boolean): void {
    const entry = this.all.get(name);
    if (!entry) {
      const hint =
        didYouMean(name, this.all.keys()) || ` There are: ${[...this.all.keys()].join(", ")}.`;
      throw new TsinputError("INVALID_ARGUMENT", `There is no extension "${name}".${hint}`);
    }
    const { stop } = entry;
    if (enabled) entry.stop ??= this.start(entry.extension);
    else {
      entry.stop = undefined;
      stop?.();
    }
  }

  private start(extension: Extension): () => void {
    const { core, globals } = this;
    const steps = new Set<() => void>();
    let on = true;
    const attempt = (work: () => void): void => {
      try {
        work();
      } catch (error) {
        core.report(error);
      }
    };
    const stop = (): void => {
      on = false;
      for (const step of steps) attempt(step);
    };
    const display: Display = {
      addGlobal(type, options) {
        if (!on) throw new TsinputError("CLOSED", `The extension "${extension.name}" is off.`);
        const withdraw = globals.add(type, options, extension.name);
        steps.add(withdraw);
        return () => {
          steps.delete(withdraw);
          withdraw();
        };
      },
      nextSerial: () => core.native.nextSerial(),
    };
    try {
      const run = (work: () => void): void => void setImmediate(() => on && attempt(work));
      const cleanUp = extension.build({ display, run });
      if (typeof cleanUp === "function") steps.add(cleanUp);
      return stop;
    } catch (error) {
      stop();
      throw error;
    }
  }
}
