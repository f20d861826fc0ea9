// Resolves the interfaces and enums that a protocol refers to: in itself, in the other given files,
// in tsinput's own protocols, and then in the system's.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { didYouMean } from "../../system/index.js";
import type { Arg, Protocol } from "./model.js";
import { fileStem } from "./names.js";
import { readProtocol } from "./parse.js";
import { errorAt } from "./xml.js";

/**
 * Maps an interface's name to the stem of its protocol's files, and to whether each of its enums is
 * a bitfield.
 */
export type Catalogue = Partial<Record<string, { stem: string; enums: Record<string, boolean> }>>;

/** Where an interface is defined. */
interface Definition {
  readonly stem: string;
  /** Is true if the protocol ships with tsinput, and so is imported from the package. */
  readonly bundled: boolean;
  readonly enums: Partial<Record<string, boolean>>;
}

export function catalogueOf(protocols: readonly Protocol[]): Catalogue {
  const entries = protocols.flatMap(({ name: protocol, interfaces }) =>
    interfaces.map(({ name, enums }) => [
      name,
      {
        stem: fileStem(protocol),
        enums: Object.fromEntries(enums.map((it) => [it.name, it.bitfield])),
      },
    ]),
  );
  return Object.fromEntries(entries) as Catalogue;
}

const dataFolders = (): string[] => [
  ...(process.env.XDG_DATA_DIRS?.split(":") ?? []),
  "/usr/local/share",
  "/usr/share",
];

/**
 * Lists the installed XML files of libwayland and wayland-protocols, with the stable ones first.
 */
export function systemProtocolFiles(): string[] {
  return dataFolders()
    .flatMap((folder) => ["wayland", "wayland-protocols"].map((name) => path.join(folder, name)))
    .filter((folder) => path.isAbsolute(folder) && existsSync(folder))
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true, encoding: "utf8" })
        .filter((file) => file.endsWith(".xml"))
        .sort()
        .map((file) => path.join(folder, file)),
    );
}

export class Scope {
  /** The given protocols, followed by the system's protocols that they need. */
  readonly protocols: Protocol[];

  /** Throws BAD_PROTOCOL if a reference cannot be resolved. */
  constructor(
    given: readonly Protocol[],
    private readonly bundled: Catalogue,
  ) {
    this.protocols = [...given];
    for (const protocol of this.protocols) {
      const first = this.protocols.find(({ name }) => fileStem(name) === fileStem(protocol.name));
      if (first !== protocol)
        throw errorAt(
          protocol.file,
          protocol.line,
          `${first?.file ?? ""} is also the protocol "${protocol.name}".`,
        );
      const messages = protocol.interfaces.flatMap(({ requests, events }) => [
        ...requests,
        ...events,
      ]);
      for (const arg of messages.flatMap(({ args }) => args)) this.check(protocol, arg);
    }
  }

  resolve(from: Protocol, name: string): Definition | undefined {
    const own = [from, ...this.protocols].find(({ interfaces }) =>
      interfaces.some((it) => it.name === name),
    );
    const catalogue = own ? catalogueOf([own]) : this.bundled;
    const found = Object.hasOwn(catalogue, name) ? catalogue[name] : undefined;
    return found && { ...found, bundled: !own };
  }

  private check(from: Protocol, arg: Arg): void {
    const name = arg.interface ?? arg.enum?.interface;
    if (name === undefined) return;
    const fail = (cause: string): never => {
      throw errorAt(from.file, arg.line, cause);
    };
    const known = [...Object.keys(catalogueOf(this.protocols)), ...Object.keys(this.bundled)];
    const { enums } =
      this.resolve(from, name) ??
      this.loadFromSystem(from, name) ??
      fail(
        `There is no interface "${name}".${didYouMean(name, known) || " Give the file that has it too."}`,
      );
    if (!arg.enum) return;
    if (!Object.hasOwn(enums, arg.enum.name))
      fail(
        `${name} has no enum "${arg.enum.name}".${didYouMean(arg.enum.name, Object.keys(enums))}`,
      );
    if (enums[arg.enum.name] === true && arg.type !== "uint") fail("A bitfield must be a uint.");
  }

  private loadFromSystem(from: Protocol, name: string): Definition | undefined {
    const file = systemProtocolFiles().find((candidate) =>
      readFileSync(candidate, "utf8").includes(`<interface name="${name}"`),
    );
    if (file !== undefined) this.protocols.push(readProtocol(file));
    return this.resolve(from, name);
  }
}
