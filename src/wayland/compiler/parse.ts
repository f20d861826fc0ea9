// Converts protocol XML to the model, with every check that needs no other file.
import { didYouMean, readSmallText } from "../../system/index.js";
import {
  ARG_LETTERS,
  type Arg,
  type Documented,
  type Entry,
  type Enum,
  type Interface,
  type Message,
  type Protocol,
} from "./model.js";
import { camelCase } from "./names.js";
import { errorAt, parseXml, type Element } from "./xml.js";

const MAX_BYTES = 4 * 1024 * 1024;
const MAX_ARGUMENTS = 20;
const VERSIONED = ["name", "since", "deprecated-since"];
const MESSAGE = { attributes: [...VERSIONED, "type"], children: ["description", "arg"] };
const GRAMMAR: Readonly<Record<string, { attributes: string[]; children: string[] }>> = {
  protocol: { attributes: ["name"], children: ["copyright", "description", "interface"] },
  interface: {
    attributes: ["name", "version", "frozen"],
    children: ["description", "request", "event", "enum"],
  },
  request: MESSAGE,
  event: MESSAGE,
  arg: {
    attributes: ["name", "type", "summary", "interface", "allow-null", "enum"],
    children: ["description"],
  },
  enum: { attributes: [...VERSIONED, "bitfield"], children: ["description", "entry"] },
  entry: { attributes: [...VERSIONED, "value", "summary"], children: ["description"] },
  description: { attributes: ["summary"], children: [] },
  copyright: { attributes: [], children: [] },
};

function dedent(text = ""): string {
  const lines = text
    .split("\n")
    .map((line) =>
      line.replace(/^\s+/, (lead) => lead.replace(/ {0,7}\t/g, " ".repeat(8))).trimEnd(),
    );
  const indent = lines
    .slice(1)
    .reduce((least, line) => (line ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return lines
    .map((line, index) => (index === 0 ? line : line.slice(indent)))
    .join("\n")
    .trim();
}

class ProtocolReader {
  constructor(private readonly file: string) {}

  protocol(root: Element): Protocol {
    if (root.tag !== "protocol") this.fail(root, `The root must be <protocol>, not <${root.tag}>.`);
    this.checkGrammar(root);
    const interfaces = this.readChildren(root, "interface", (it) => this.interface(it));
    if (interfaces.length === 0) this.fail(root, "The protocol has no interface.");
    const copyright = dedent(root.children.find(({ tag }) => tag === "copyright")?.text);
    return { ...this.documented(root), file: this.file, copyright, interfaces };
  }

  private fail({ line }: Pick<Element, "line">, cause: string): never {
    throw errorAt(this.file, line, cause);
  }

  private checkGrammar(element: Element): void {
    const { attributes = [], children = [] } = GRAMMAR[element.tag] ?? {};
    for (const name of Object.keys(element.attributes)) {
      if (!attributes.includes(name) && !/^xmlns|:/.test(name))
        this.fail(
          element,
          `<${element.tag}> has no attribute "${name}".${didYouMean(name, attributes)}`,
        );
    }
    for (const child of element.children) {
      if (!children.includes(child.tag))
        this.fail(
          child,
          `<${child.tag}> does not belong in <${element.tag}>.${didYouMean(child.tag, children)}`,
        );
      this.checkGrammar(child);
    }
  }

  private required(element: Element, name: string): string {
    return element.attributes[name] ?? this.fail(element, `<${element.tag}> lacks "${name}".`);
  }

  private flag(element: Element, name: string): boolean {
    const value = element.attributes[name] ?? "false";
    if (value !== "true" && value !== "false")
      this.fail(element, `"${name}" must be true or false, not "${value}".`);
    return value === "true";
  }

  private version(element: Element, name: string, highest: number): number | undefined {
    const text = element.attributes[name];
    if (text === undefined) return undefined;
    if (!/^[1-9]\d*$/.test(text) || Number(text) > highest)
      this.fail(element, `"${name}" must be a version from 1 to ${highest}, not "${text}".`);
    return Number(text);
  }

  private documented(element: Element): Documented {
    const name = this.required(element, "name");
    if (!(element.tag === "entry" ? /^\w+$/ : /^[a-z_]\w*$/i).test(name) || !/[a-z\d]/i.test(name))
      this.fail(
        element,
        `"${name}" is no name: use letters, digits and underscores, with no digit first.`,
      );
    const description = element.children.find(({ tag }) => tag === "description");
    const summary = (element.attributes.summary ?? description?.attributes.summary ?? "")
      .replace(/\s+/g, " ")
      .trim();
    return { name, summary, description: dedent(description?.text), line: element.line };
  }

  private versioned(element: Element, highest: number): Omit<Entry, "value"> {
    const since = this.version(element, "since", highest) ?? 1;
    return {
      ...this.documented(element),
      since,
      deprecatedSince: this.version(element, "deprecated-since", highest),
    };
  }

  /**
   * Reads the children with one tag. It refuses names that differ only in underscores, since they
   * would be the same in TypeScript.
   */
  private readChildren<T extends Documented>(
    parent: Element,
    tag: string,
    read: (element: Element) => T,
  ): T[] {
    const items = parent.children.filter((it) => it.tag === tag).map(read);
    const seen = new Map<string, T>();
    for (const item of items) {
      const previous = seen.get(camelCase(item.name));
      if (previous)
        this.fail(item, `The ${tag} "${item.name}" repeats the name of line ${previous.line}.`);
      seen.set(camelCase(item.name), item);
    }
    return items;
  }

  private interface(element: Element): Interface {
    const head = this.documented(element);
    this.required(element, "version");
    const version = this.version(element, "version", 2 ** 31 - 1) ?? 1;
    const messages = (tag: string): Message[] =>
      this.readChildren(element, tag, (it) => this.message(it, head.name, version));
    const enums = this.readChildren(element, "enum", (it) => this.enum(it, version));
    return { ...head, version, requests: messages("request"), events: messages("event"), enums };
  }

  private message(element: Element, owner: string, version: number): Message {
    const { type } = element.attributes;
    if (type !== undefined && type !== "destructor")
      this.fail(element, `A message's type can only be "destructor", not "${type}".`);
    const args = this.readChildren(element, "arg", (it) => this.arg(it, owner));
    const [newId, second] = args.filter((it) => it.type === "new_id");
    if (second) this.fail(second, "A message can make only one object.");
    const isUntyped = newId !== undefined && newId.interface === undefined;
    if (isUntyped && element.tag === "event")
      this.fail(newId, 'The new_id of an event needs an "interface".');
    if (args.length + (isUntyped ? 2 : 0) > MAX_ARGUMENTS)
      this.fail(element, `libwayland takes at most ${MAX_ARGUMENTS} arguments.`);
    return { ...this.versioned(element, version), destructor: type !== undefined, args };
  }

  private arg(element: Element, owner: string): Arg {
    const type = this.required(element, "type") as Arg["type"];
    const types = Object.keys(ARG_LETTERS);
    if (!types.includes(type))
      this.fail(
        element,
        `"${type}" is no type.${didYouMean(type, types) || ` There are: ${types.join(", ")}.`}`,
      );
    const allowedOn = {
      interface: ["object", "new_id"],
      enum: ["int", "uint"],
      "allow-null": ["string", "object", "new_id", "array"],
    };
    for (const [name, allowed] of Object.entries(allowedOn)) {
      if ((element.attributes[name] ?? "false") !== "false" && !allowed.includes(type))
        this.fail(element, `"${name}" is only for ${allowed.join(", ")}, not for ${type}.`);
    }
    const [name, enumOwner = owner] =
      element.attributes.enum?.split(/\.(?=[^.]*$)/).reverse() ?? [];
    return {
      ...this.documented(element),
      type,
      interface: element.attributes.interface,
      // libwayland no longer allows an array or a new_id to be null.
      nullable: this.flag(element, "allow-null") && (type === "string" || type === "object"),
      enum: name === undefined ? undefined : { interface: enumOwner, name },
    };
  }

  private enum(element: Element, version: number): Enum {
    const entries = this.readChildren(element, "entry", (entry) => {
      const text = this.required(entry, "value");
      const value = /^(-?\d+|0x[\da-f]+)$/i.test(text)
        ? Number.parseInt(text, /^0\d/.test(text) ? 8 : undefined)
        : NaN;
      if (!(value >= -(2 ** 31) && value < 2 ** 32))
        this.fail(entry, `A value must be a whole number of 32 bits, not "${text}".`);
      return { ...this.versioned(entry, version), value };
    });
    return {
      ...this.versioned(element, version),
      bitfield: this.flag(element, "bitfield"),
      entries,
    };
  }
}

export function parseProtocol(text: string, file: string): Protocol {
  return new ProtocolReader(file).protocol(parseXml(text, file));
}

export function readProtocol(file: string): Protocol {
  return parseProtocol(readSmallText(file, MAX_BYTES, "BAD_PROTOCOL"), file);
}
