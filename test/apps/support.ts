import { afterAll, beforeAll } from "vitest";
import { decodePng } from "../../src/testing/app/png.js";
import { launch, type App, type LaunchOptions } from "../../src/testing/index.js";

/** A browser may take this long to start on a loaded machine. */
const TIMEOUT = 60_000;

/** Launches one application for all the tests of a suite. */
export function useApp(command: () => string[], options: LaunchOptions = {}) {
  const held = {
    app: undefined as App,
    /** Runs `actions`, and resolves with what the application then prints, once that matches. */
    async printed(pattern: string | RegExp, actions: () => Promise<unknown>) {
      const start = held.app.output.length;
      await actions();
      const since = () => held.app.output.slice(start);
      await held.app.waitFor(
        () => (typeof pattern === "string" ? since().includes(pattern) : pattern.test(since())),
        { timeout: 30_000 },
      );
      return since();
    },
  };
  beforeAll(async () => {
    const env = { LANG: "C.UTF-8", ...options.env };
    held.app = await launch(command(), {
      timeout: TIMEOUT,
      devices: ["touchscreen", "pen"],
      ...options,
      env,
    });
  });
  afterAll(() => held.app?.close());
  return held;
}

/** Returns the size of a picture, and the number of its pixels that are pure red, or nearly. */
export function measure(png: Buffer) {
  const { width, height, data } = decodePng(png);
  let red = 0;
  for (let at = 0; at < data.length; at += 4)
    if (data[at] > 240 && data[at + 1] + data[at + 2] < 20) red++;
  return { width, height, red };
}
