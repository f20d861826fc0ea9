import checks from "./imported.mjs";

for (const [, check] of checks) await check();
console.log(`${checks.length} passed`);
