/* global jest, test */
for (const [name, check] of require("./required.cjs")) test(name, check, 60_000);

test("the checks pass again after a module reset", async () => {
  jest.resetModules();
  for (const [, check] of require("./required.cjs")) await check();
}, 60_000);
