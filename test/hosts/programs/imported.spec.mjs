/* global test */
import checks from "./imported.mjs";

for (const [name, check] of checks) test(name, check, 60_000);
