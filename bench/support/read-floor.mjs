// Runs bench/native/floor.c.
import { createRequire } from "node:module";

const [node, skip, count] = process.argv.slice(2);
const floor = createRequire(import.meta.url)(process.env.BENCH_FLOOR);
process.on("SIGTERM", floor.finish);
floor.start(node, Number(skip), Number(count), () => {});
