import { test } from "node:test";
import checks from "./imported.mjs";

for (const [name, check] of checks) test(name, check);
