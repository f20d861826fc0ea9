// A built-in keymap and compose table, so that missing or broken XKB data cannot keep a password
// from being typed. xkbcommon is pointed at them through its documented environment variables.
import { existsSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { codeRange, configHome, messageOf, system, type Logger } from "../../system/index.js";
import { Compose } from "./compose.js";
import { systemKeymapNames } from "./keymap-names.js";
import { Keymap } from "./keymap.js";
import { DEAD_KEYS } from "./labels.js";
import { usableSystemNames } from "./system-names.js";
import { xkb, xkbContext, xkbKey } from "./xkb.js";

const DEAD_ACUTE = 0xfe51;
/** Each row has the code of its first key, and its characters without and with Shift. */
const US_ROWS = [
  [2, "1234567890-=", "!@#$%^&*()_+"],
  [16, "qwertyuiop[]", "QWERTYUIOP{}"],
  [30, "asdfghjkl;'`", 'ASDFGHJKL:"~'],
  [43, "\\zxcvbnm,./", "|ZXCVBNM<>?"],
] as const;
const NAMED_KEYS = {
  ...{ Escape: 1, BackSpace: 14, Return: 28, space: 57, KP_Enter: 96, Delete: 111 },
  ...{ Shift_L: 42, Shift_R: 54, Control_L: 29, Control_R: 97 },
};

const keysymOf = (character: string): string =>
  `U${(character.codePointAt(0) ?? 0).toString(16).padStart(4, "0")}`;

function builtInKeymap(): Keymap {
  const keys = [
    ...Object.entries(NAMED_KEYS).map(([name, code]) => ({ code, levels: [name, name] })),
    ...US_ROWS.flatMap(([first, plain, shifted]) =>
      Array.from(plain, (character, index) => ({
        code: first + index,
        levels: [character, shifted.charAt(index)].map(keysymOf),
      })),
    ),
  ];
  return Keymap.parse(`xkb_keymap {
    xkb_keycodes { ${keys.map(({ code }) => `<K${code}> = ${xkbKey(code)};`).join(" ")} };
    xkb_types { type "TWO_LEVEL" { modifiers = Shift; map[Shift] = Level2; }; };
    xkb_compat {
      interpret Any + AnyOf(all) { action = SetMods(modifiers = modMapMods); repeat = false; };
      interpret Any + AnyOfOrNone(all) { repeat = true; };
    };
    xkb_symbols {
      name[Group1] = "English (US, built in)";
      key.type = "TWO_LEVEL";
      ${keys.map(({ code, levels }) => `key <K${code}> { [ ${levels.join()} ] };`).join(" ")}
      modifier_map Shift { <K42>, <K54> };
      modifier_map Control { <K29>, <K97> };
    };
  };`);
}

/** Returns what compiles of the machine's keymap, or the built-in US keymap if no layout does. */
export function fallbackKeymap(log: Logger): Keymap {
  try {
    xkbContext();
  } catch {
    // A context needs an include path that exists, even to parse a complete keymap.
    process.env.XKB_CONFIG_ROOT = "/";
  }
  try {
    const given = systemKeymapNames();
    const names = usableSystemNames(log, given);
    if (names.layout !== undefined || given.layout === undefined) return Keymap.compile(names);
    log.info("The fallback keymap is the built-in one, since no layout of this machine compiles.");
  } catch (error) {
    log.info(`The fallback keymap is the built-in one. ${messageOf(error)}`);
  }
  return builtInKeymap();
}

/** Derives the dead keys' sequences for Latin, Greek and Cyrillic from Unicode's compositions. */
function builtInComposeTable(): string {
  const letters = [...codeRange(0x41, 0x7a), ...codeRange(0x391, 0x44f)];
  const sequences = Object.entries(DEAD_KEYS).flatMap(([name, { spacing, combining, alone }]) => [
    `<dead_${name}> <space> : "${(alone ?? spacing).replace('"', '\\"')}"`,
    `<dead_${name}> <dead_${name}> : "${spacing}"`,
    ...letters.flatMap((letter) => {
      const composed = String.fromCodePoint(letter, combining).normalize("NFC");
      const keysym = xkb.int("xkb_utf32_to_keysym", letter);
      return composed.length === 1
        ? `<dead_${name}> <0x${keysym.toString(16)}> : "${composed}"`
        : [];
    }),
  ]);
  return `${sequences.join("\n")}\n`;
}

function hasDeadKeys(locale: string): boolean {
  const compose = Compose.load(locale);
  const step = compose.feed(DEAD_ACUTE);
  compose.free();
  return step === "absorbed";
}

/** If the compose table is missing, broken or has no dead keys, this replaces it for the whole process. */
export function ensureDeadKeys(locale: string, log: Logger): void {
  const userFile = [
    process.env.XCOMPOSEFILE ?? "",
    path.join(configHome(), "XCompose"),
    path.join(homedir(), ".XCompose"),
  ].find((it) => existsSync(it));
  // Opening a FIFO could block for ever.
  const isSafe = userFile === undefined || statSync(userFile).isFile();
  if (isSafe && hasDeadKeys(locale)) return;
  log.info("No compose table with dead keys is usable, so the built-in one is added.");
  const builtIn = builtInComposeTable();
  const file = `/proc/self/fd/${system().createMemoryFile("tsinput-compose")}`;
  process.env.XCOMPOSEFILE = file;
  // What still loads of the user's file or the locale's overrides the built-in sequences.
  for (const included of [...(isSafe && userFile ? [userFile] : []), "%L"]) {
    writeFileSync(file, `${builtIn}include "${included}"\n`);
    if (hasDeadKeys(locale)) return;
  }
  writeFileSync(file, builtIn);
}
