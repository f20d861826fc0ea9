// Replays one mutated recording after another, and notifies its parent before each.
import { writeFileSync, writeSync } from "node:fs";
import { openInput } from "../../dist/index.js";
import { mutate } from "./mutate.mjs";

const [recording, firstSeed, ...files] = process.argv.slice(2);
const ignore = () => undefined;
const logger = {
  isLevelEnabled: () => false,
  debug: ignore,
  info: ignore,
  warn: ignore,
  error: (text) => /could not be built/.test(text) && fault(text),
};

/** @type {(text: string) => never} */
function fault(text) {
  writeSync(2, `${text}\n`);
  process.exit(1);
}

for (let seed = Number(firstSeed), outcome = ""; ; seed++) {
  writeFileSync(recording, await mutate(files, seed));
  writeSync(1, `${seed} ${outcome}\n`);
  const held = new Set();
  const onEvent = ({ type, device, code, number, pressed }) => {
    if (pressed === undefined) return;
    const name = `${type} ${code ?? number} of device ${device}`;
    if (held.has(name) === pressed) fault(`${name} is ${pressed ? "pressed" : "released"} twice`);
    held[pressed ? "add" : "delete"](name);
  };
  try {
    await (
      await openInput({ recording, logger, onEvent, settings: { tap: true } })
    ).closed;
    outcome = "played";
  } catch (error) {
    if (error.name !== "TsinputError") fault(error.stack);
    outcome = error.code;
  }
  if (held.size > 0) fault(`${[...held].join(", ")} is never released`);
}
