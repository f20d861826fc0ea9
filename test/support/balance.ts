/** What each event begins (true) or ends (false), as a consumer would track it. */
function changesOf(event): [string, boolean][] {
  const [family, phase] = event.type.split("-");
  if ("pressed" in event) return [[`${event.type} ${event.code ?? event.number}`, event.pressed]];
  if (family === "touch" && phase !== "motion" && phase !== "frame")
    return [[`touch ${event.slot}`, phase === "down"]];
  if (phase === "begin" || phase === "end") return [[family, phase === "begin"]];
  if (phase === "proximity") return [[`near ${event.tool.type}`, event.inProximity]];
  if (phase === "tip") return [[`tip ${event.tool.type}`, event.down]];
  return [];
}

/** Lists every press without exactly one release, and the like for touches, gestures and pens. */
export function imbalances(events): string[] {
  const held = new Set<string>();
  const scrolling = new Set<string>();
  const faults = [];
  for (const event of events) {
    for (const [what, begins] of changesOf(event)) {
      const name = `device ${event.device}: ${what}`;
      if (held.has(name) === begins)
        faults.push(`${name} ${begins ? "began twice" : "ended without beginning"}`);
      held[begins ? "add" : "delete"](name);
    }
    for (const axis of event.type === "scroll" && event.source !== "wheel"
      ? ["vertical", "horizontal"]
      : []) {
      if (event[axis])
        scrolling[event[axis].stop ? "delete" : "add"](
          `device ${event.device}: ${event.source} ${axis}`,
        );
    }
    if (event.type === "device-removed") {
      const left = [...held, ...scrolling].filter((name) =>
        name.startsWith(`device ${event.device}:`),
      );
      faults.push(...left.map((name) => `${name} outlived its device`));
    }
  }
  return [...faults, ...[...held].map((name) => `${name} never ended`)];
}
