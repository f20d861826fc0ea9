// The code that guards the lock or a password, each part with the tests that must notice a fault in it.
export const GROUPS = {
  lock: {
    mutate: [
      "src/compositor/lock/{state,session-lock}.ts",
      "src/compositor/frontend/session-lock.ts",
    ],
    tests: ["test/compositor/lock*.test.ts"],
  },
  access: {
    mutate: ["src/compositor/clients/access.ts", "src/compositor/frontend/screencopy-source.ts"],
    tests: ["test/compositor/{access,lock-leaks}.test.ts"],
  },
};
