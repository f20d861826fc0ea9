import { defineConfig } from "vitest/config";
import { GROUPS } from "./groups.mjs";

export default defineConfig({
  test: {
    include: GROUPS[process.env.MUTATION_GROUP].tests,
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 10_000,
  },
});
