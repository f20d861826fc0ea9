import { Keyboard, Keymap, overrideNames, type KeymapNames } from "../seat/index.js";
import { codeRange, KEY, keyName } from "../system/index.js";

/** The names of keys that are held down together. */
type Chord = readonly string[];

const LEVELS = [[], [KEY.LEFTSHIFT], [KEY.RIGHTALT], [KEY.LEFTSHIFT, KEY.RIGHTALT]];
/** The codes from KEY_ESC to KEY_SPACE, and KEY_102ND and KEY_RO, which some layouts add. */
const MAIN_KEYS = [...codeRange(1, 57), 86, 89];

/** Maps a character to the keys that type it, found by trying keys on the real keymap. */
export class ReverseKeymap {
  private static readonly cache = new Map<string, ReverseKeymap>();
  private readonly sequences = new Map<string, Chord[]>();
  private readonly plain: number[][] = [];
  private readonly dead: number[][] = [];

  private constructor(private readonly keyboard: Keyboard) {
    const { keymap } = keyboard.active;
    for (const level of LEVELS) {
      for (const code of MAIN_KEYS.filter((it) => !keymap.isModifier(it, 0))) {
        const chord = [...level, code];
        const { text, keysym } = this.tryChords([chord]);
        if (keysym.startsWith("dead_")) this.dead.push(chord);
        else if (text !== "") this.plain.push(chord);
      }
    }
  }

  /** Returns the reverse map for a set of names. It is cached for the life of the process. */
  static for(given: KeymapNames): ReverseKeymap {
    const names = overrideNames({}, given);
    const key = JSON.stringify(names);
    const reverse =
      ReverseKeymap.cache.get(key) ??
      new ReverseKeymap(new Keyboard(new Map([[key, Keymap.compile(names)]])));
    ReverseKeymap.cache.set(key, reverse);
    return reverse;
  }

  get canCompose(): boolean {
    return this.keyboard.canCompose;
  }

  /** Returns the keys for a character that needs no dead key. */
  chordFor(character: string): Chord | undefined {
    const chords = this.sequences.get(character === "\n" ? "\r" : character);
    return chords?.length === 1 ? chords[0] : undefined;
  }

  chordsFor(character: string): Chord[] | undefined {
    const wanted = character === "\n" ? "\r" : character;
    while (!this.sequences.has(wanted)) {
      const dead = this.dead.shift();
      if (!dead) break;
      for (const chord of this.plain) this.tryChords([dead, chord]);
    }
    return this.sequences.get(wanted);
  }

  /** Types the chords and records the resulting text, unless a way to type it is already known. */
  private tryChords(chords: number[][]): { text: string; keysym: string } {
    const { keyboard } = this;
    let last = { text: "", keysym: "" };
    for (const chord of chords) {
      for (const code of chord) last = keyboard.press(0, code);
      for (const code of chord.toReversed()) keyboard.release(code);
    }
    keyboard.clearPending();
    if (last.text !== "" && !this.sequences.has(last.text))
      this.sequences.set(
        last.text,
        chords.map((chord) => chord.map((code) => keyName(code) ?? "")),
      );
    return last;
  }
}
