import { Keyboard, Keymap, overrideNames, type KeymapNames } from "../seat/index.js";
import { codeRange, KEY, keyName } from "../system/index.js";

/** The names of keys that go down together. */
type Stroke = readonly string[];

const LEVELS = [[], [KEY.LEFTSHIFT], [KEY.RIGHTALT], [KEY.LEFTSHIFT, KEY.RIGHTALT]];
/** From Esc to the space bar, and the two that some layouts add. */
const MAIN_KEYS = [...codeRange(1, 57), 86, 89];

/** Finds the keys for a character by trying them on the real keymap. */
export class Typist {
  private static readonly known = new Map<string, Typist>();
  private readonly strokes = new Map<string, Stroke[]>();
  private readonly plain: number[][] = [];
  private readonly dead: number[][] = [];

  private constructor(private readonly keyboard: Keyboard) {
    const { keymap } = keyboard.active;
    for (const level of LEVELS) {
      for (const code of MAIN_KEYS.filter((it) => !keymap.isModifier(it, 0))) {
        const chord = [...level, code];
        const { text, keysym } = this.attempt([chord]);
        if (keysym.startsWith("dead_")) this.dead.push(chord);
        else if (text !== "") this.plain.push(chord);
      }
    }
  }

  static for(given: KeymapNames): Typist {
    const names = overrideNames({}, given);
    const key = JSON.stringify(names);
    const typist =
      Typist.known.get(key) ?? new Typist(new Keyboard(new Map([[key, Keymap.compile(names)]])));
    Typist.known.set(key, typist);
    return typist;
  }

  get canCompose(): boolean {
    return this.keyboard.canCompose;
  }

  strokesFor(character: string): Stroke[] | undefined {
    const wanted = character === "\n" ? "\r" : character;
    while (!this.strokes.has(wanted)) {
      const dead = this.dead.shift();
      if (!dead) break;
      for (const chord of this.plain) this.attempt([dead, chord]);
    }
    return this.strokes.get(wanted);
  }

  /** Notes what the chords type, unless a shorter way is known. */
  private attempt(chords: number[][]): { text: string; keysym: string } {
    const { keyboard } = this;
    let last = { text: "", keysym: "" };
    for (const chord of chords) {
      for (const code of chord) last = keyboard.press(0, code);
      for (const code of chord.toReversed()) keyboard.release(code);
    }
    keyboard.forgetPending();
    if (last.text !== "" && !this.strokes.has(last.text))
      this.strokes.set(
        last.text,
        chords.map((chord) => chord.map((code) => keyName(code) ?? "")),
      );
    return last;
  }
}
