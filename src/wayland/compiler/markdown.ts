// Writes a protocol's reference documentation as Markdown.
import { printableLines } from "../../system/index.js";
import type { Arg, Documented, Entry, Enum, Interface, Message, Protocol } from "./model.js";

/** Escapes text from the XML, so that it cannot form a link, tag, heading or table. */
const escape = (text: string): string =>
  printableLines(text.replaceAll("\t", " "))
    .replace(/[\\`*[\]<>|&~]|(?<![a-z\d])_|_(?![a-z\d])/gi, "\\$&")
    .replace(/^( *)([#=])/gm, "$1\\$2")
    .replace(/^( *)\\\* /gm, "$1- ");

const prose = ({ summary, description }: Documented): string[] => [
  summary && `_${escape(summary)}_`,
  escape(description),
];

function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  return rows.length === 0 ? "" : [head, head.map(() => "---"), ...rows].map(line).join("\n");
}

function notes(
  { since, deprecatedSince }: Omit<Entry, "value">,
  ...more: (string | false)[]
): string {
  const all = [
    ...more,
    since > 1 && `Since version ${since}.`,
    deprecatedSince !== undefined && `Deprecated since version ${deprecatedSince}.`,
  ];
  return all.filter(Boolean).join(" ");
}

const cell = (item: Documented, more = ""): string =>
  [escape(`${item.summary} ${item.description}`.replace(/\s+/g, " ").trim()), more]
    .filter(Boolean)
    .join(". ");

class ReferenceWriter {
  constructor(private readonly protocol: Protocol) {}

  write(): string {
    const { protocol } = this;
    const contents = table(
      ["Interface", "Version", ""],
      protocol.interfaces.map(({ name, version, summary }) => [
        this.link(name),
        String(version),
        escape(summary),
      ]),
    );
    const copyright = protocol.copyright ? ["## Copyright", escape(protocol.copyright)] : [];
    const parts = [
      `# \`${protocol.name}\``,
      ...prose(protocol),
      contents,
      ...protocol.interfaces.flatMap((it) => this.interface(it)),
      ...copyright,
    ];
    return `${parts.filter(Boolean).join("\n\n")}\n`;
  }

  private link(owner: string, member?: string): string {
    const text = `\`${member === undefined ? owner : `${owner}.${member}`}\``;
    const anchor = (member === undefined ? owner : `enum-${owner}${member}`).toLowerCase();
    return this.protocol.interfaces.some(({ name }) => name === owner)
      ? `[${text}](#${anchor})`
      : text;
  }

  private interface(owner: Interface): string[] {
    return [
      `## \`${owner.name}\``,
      ...prose(owner),
      ...owner.requests.flatMap((it) => this.message("Request", owner, it)),
      ...owner.events.flatMap((it) => this.message("Event", owner, it)),
      ...owner.enums.flatMap((it) => this.enum(owner, it)),
    ];
  }

  private typeOf(arg: Arg): string {
    const detail = arg.enum
      ? this.link(arg.enum.interface, arg.enum.name)
      : arg.interface && this.link(arg.interface);
    return [`\`${arg.type}\``, detail, arg.nullable && "or null"].filter(Boolean).join(" ");
  }

  private message(kind: string, owner: Interface, message: Message): string[] {
    const rows = message.args.map((arg) => [`\`${arg.name}\``, this.typeOf(arg), cell(arg)]);
    return [
      `### ${kind} \`${owner.name}.${message.name}\``,
      ...prose(message),
      notes(message, message.destructor && "Destroys the object."),
      table(["Argument", "Type", ""], rows),
    ];
  }

  private enum(owner: Interface, item: Enum): string[] {
    const shown = (value: number): string =>
      item.bitfield || value > 0xffff ? `0x${value.toString(16)}` : String(value);
    const rows = item.entries.map((entry) => [
      `\`${entry.name}\``,
      shown(entry.value),
      cell(entry, notes(entry)),
    ]);
    return [
      `### Enum \`${owner.name}.${item.name}\``,
      ...prose(item),
      notes(item, item.bitfield && "A bitfield."),
      table(["Entry", "Value", ""], rows),
    ];
  }
}

export const writeMarkdown = (protocol: Protocol): string => new ReferenceWriter(protocol).write();
