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
  gate: {
    mutate: ["src/seat/{gate,lock}.ts"],
    tests: ["test/seat/{gate,lock,fail-closed,observer-gate}.test.ts"],
  },
  authentication: {
    mutate: [
      "src/locker/{entry,pam,read-output,second-stack,cancelled-attempts}.ts",
      "src/seat/keyboard/text-reader.ts",
    ],
    tests: ["test/locker/{entry,pam,second-stack,password-keyboard}.test.ts"],
  },
  locker: {
    mutate: ["src/locker/locker.ts"],
    tests: ["test/locker/run-locker.test.ts"],
  },
};
