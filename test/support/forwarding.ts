import path from "node:path";
import { openRig } from "../../src/testing/index.js";
import { scratch } from "./helpers.js";

/** Saves what `script` does on a rig as a scripted recording, and returns its path. */
export async function recorded(script) {
  const rig = await openRig();
  script(rig);
  const file = path.join(scratch(), "script.yml");
  rig.save(file);
  await rig.close();
  return file;
}

/** Returns a function that lists the groups of each match of a pattern in wev's input events. */
export function wevMatches(wev) {
  return (pattern) => {
    // wev creates another keyboard, pointer and touch each time the seat changes, and each prints
    // the same events. Only the one of each kind that has had the most is read.
    const lines = wev.stdout.split(/^(?=\[)/m);
    const ofObject = (id) => lines.filter((line) => line.startsWith(id));
    const ids = ["wl_keyboard", "wl_pointer", "wl_touch"].flatMap((kind) =>
      [...new Set<string>(wev.stdout.match(new RegExp(`^\\[\\d+: +${kind}]`, "gm")))]
        .sort((a, b) => ofObject(b).length - ofObject(a).length)
        .slice(0, 1),
    );
    const received = lines.filter((line) => ids.some((id) => line.startsWith(id)));
    return [...received.join("").matchAll(pattern)].map((match) => match.slice(1).join(" "));
  };
}
