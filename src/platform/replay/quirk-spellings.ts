// libinput has renamed some quirks, and a recording uses the names of the libinput that made it.

const LIST = /^(AttrEventCode|AttrInputProp)(Enable|Disable|)=(.*)$/;
/** libinput 1.31 replaced the first with the second. */
const PRESSURE_PAD = ["ModelPressurePad=1", "AttrInputProp=+INPUT_PROP_PRESSUREPAD"];

/** Returns the quirks that mean the same as `quirk` in other versions of libinput, if any do. */
export function otherSpelling(quirk: string): string[] | undefined {
  const bare = quirk.replace(/;$/, "");
  if (PRESSURE_PAD.includes(bare)) return PRESSURE_PAD.filter((other) => other !== bare);

  // Before 1.23, there was one quirk to enable codes and one to disable them, and no signs.
  const [, name, action, value] = LIST.exec(quirk) ?? [];
  if (name === undefined || value === undefined) return undefined;
  const entries = value.split(";").filter((entry) => entry !== "");
  if (action !== "") {
    const sign = action === "Enable" ? "+" : "-";
    return [`${name}=${entries.map((entry) => sign + entry).join(";")}`];
  }
  if (entries.length === 0 || !entries.every((entry) => /^[+-]/.test(entry))) return undefined;
  const signs = new Map(entries.map((entry) => [entry.slice(1), entry[0]]));
  return Object.entries({ Enable: "+", Disable: "-" }).flatMap(([suffix, sign]) => {
    const codes = [...signs.keys()].filter((code) => signs.get(code) === sign);
    return codes.length > 0 ? [`${name}${suffix}=${codes.join(";")}`] : [];
  });
}
