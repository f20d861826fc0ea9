const checks = require("./required.cjs");

(async () => {
  for (const [, check] of checks) await check();
  console.log(`${checks.length} passed`);
})();
