import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** These guest tests would take CI past its hour, so they have a script of their own. */
const LONG_SYSTEM_TESTS = ["kiosk", "kms", "loop-reader", "remap", "run", "uinput"].map(
  (name) => `test/system/${name}.test.ts`,
);

/** The project "gl" runs these again, on the gl renderer. */
const PICTURE_TESTS = [
  ...["blanking", "decoration", "drag-and-drop", "layer-shell", "lock", "lock-failures"],
  ...["lock-leaks", "outputs", "render", "scanout", "viewporter", "windows"],
].map((name) => `test/compositor/${name}.test.ts`);

export default defineConfig({
  test: {
    // By default one core is left idle, which on a small machine is half of them.
    maxWorkers: Math.min(4, availableParallelism()),
    minWorkers: 1,
    projects: [
      {
        test: {
          name: "fast",
          include: ["test/**/*.test.ts"],
          exclude: [
            "test/system/**",
            "test/package/**",
            "test/hosts/**",
            "test/trixie/**",
            "test/mir-live/**",
            "test/apps/**",
            "test/xwayland/**",
            "test/x11/**",
            "test/docs/**",
            "test/gl/**",
          ],
          setupFiles: ["test/support/setup.ts"],
          testTimeout: 60_000,
        },
      },
      {
        test: {
          name: "docs",
          include: ["test/docs/*.test.ts"],
          setupFiles: ["test/support/setup.ts"],
          testTimeout: 180_000,
        },
      },
      {
        test: {
          name: "gl",
          include: ["test/gl/*.test.ts", ...PICTURE_TESTS],
          env: { TEST_RENDERER: "gl", LIBGL_ALWAYS_SOFTWARE: "1" },
          setupFiles: ["test/support/setup.ts"],
          testTimeout: 120_000,
        },
      },
      {
        test: {
          name: "gl-guest",
          include: ["test/gl/guest/*.test.ts"],
          globalSetup: ["test/gl/guest/images.ts"],
          testTimeout: 900_000,
          hookTimeout: 900_000,
        },
      },
      {
        test: {
          name: "trixie",
          include: ["test/trixie/*.test.ts"],
          setupFiles: ["test/support/setup.ts"],
          testTimeout: 120_000,
        },
      },
      {
        test: {
          name: "x11",
          include: ["test/x11/*.test.ts"],
          setupFiles: ["test/support/setup.ts"],
          testTimeout: 60_000,
        },
      },
      {
        test: {
          name: "mir-live",
          include: ["test/mir-live/*.test.ts"],
          globalSetup: ["test/system/support/images.ts"],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
      {
        test: {
          name: "apps",
          include: ["test/apps/*.test.ts"],
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
      {
        test: {
          name: "xwayland",
          include: ["test/xwayland/*.test.ts"],
          setupFiles: ["test/support/setup.ts"],
          testTimeout: 120_000,
          expect: { poll: { timeout: 30_000, interval: 10 } },
        },
      },
      {
        test: {
          name: "package",
          include: ["test/package/*.test.ts"],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
      {
        test: {
          name: "hosts",
          include: ["test/hosts/*.test.ts"],
          testTimeout: 120_000,
          hookTimeout: 600_000,
        },
      },
      {
        test: {
          name: "system",
          include: ["test/system/*.test.ts"],
          exclude: LONG_SYSTEM_TESTS,
          globalSetup: ["test/system/support/images.ts"],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
      {
        test: {
          name: "system-long",
          include: LONG_SYSTEM_TESTS,
          globalSetup: ["test/system/support/images.ts"],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
