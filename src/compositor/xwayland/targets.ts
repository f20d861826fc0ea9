// Translates between the MIME types of Wayland's selections and the targets of X's.
import type { WmConnection } from "./connection.js";
import { ATOM_NAMES } from "./protocol.js";

export const MAX_TARGETS = 128;
const UTF8_TYPES = ["text/plain;charset=utf-8", "UTF8_STRING", "text/plain"];
/** Other targets, such as DELETE or MULTIPLE, are commands and not formats. */
const MIME_TYPE = /^[!-.0-~]{1,127}\/[ -~]{1,127}$/;

/** Says how one side's format is got from the other side. */
export interface Conversion<Format> {
  readonly from: Format;
  /** X's STRING is Latin-1, and all text on the Wayland side is UTF-8. */
  readonly isLatin1?: boolean;
}

/** The package remembers every atom that it has seen, and clients can make up any number. */
function forgetAtom({ client, atoms }: WmConnection, name: string, atom: number): void {
  if (ATOM_NAMES.some((it) => atoms[it] === atom)) return;
  Reflect.deleteProperty(client.atoms, name);
  Reflect.deleteProperty(client.atom_names, atom);
}

/** Resolves with "" for a number that is no atom. */
async function nameOf(connection: WmConnection, atom: number): Promise<string> {
  const { x11, client } = connection;
  try {
    const name = await x11.request<string>((done) => client.GetAtomName(atom, done));
    forgetAtom(connection, name, atom);
    return name;
  } catch (error) {
    Reflect.deleteProperty(client.pending_atoms, (error as { seq?: number }).seq ?? -1);
    return "";
  }
}

/** Returns the MIME types to offer for an X selection, each with the target that provides it. */
export async function typesFor(
  connection: WmConnection,
  targets: readonly number[],
): Promise<Map<string, Conversion<number>>> {
  const { UTF8_STRING, STRING } = connection.atoms;
  const names = await Promise.all(targets.map((atom) => nameOf(connection, atom)));
  const types = new Map<string, Conversion<number>>();
  const text = [UTF8_STRING, STRING].find((atom) => targets.includes(atom));
  if (text !== undefined)
    for (const type of UTF8_TYPES) types.set(type, { from: text, isLatin1: text === STRING });
  for (const [index, from] of targets.entries()) {
    const name = names[index] ?? "";
    if (MIME_TYPE.test(name) && !types.has(name)) types.set(name, { from });
  }
  return types;
}

/** Returns the targets to offer for a Wayland selection, each with the MIME type that provides it. */
export async function targetsFor(
  connection: WmConnection,
  types: ReadonlySet<string>,
): Promise<Map<number, Conversion<string>>> {
  const { UTF8_STRING, TEXT, STRING } = connection.atoms;
  const targets = new Map<number, Conversion<string>>();
  const text = UTF8_TYPES.find((type) => types.has(type));
  if (text !== undefined)
    for (const atom of [UTF8_STRING, TEXT, STRING])
      targets.set(atom, { from: text, isLatin1: atom === STRING });
  const interned = await connection.x11.atoms([...types].filter((type) => MIME_TYPE.test(type)));
  for (const [from, atom] of Object.entries(interned)) {
    forgetAtom(connection, from, atom);
    targets.set(atom, { from });
  }
  return targets;
}
