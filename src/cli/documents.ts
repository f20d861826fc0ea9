// Generates the manual pages and the shell completions from the commands' definitions.
import type { Command, Option } from "commander";
import { ModuleOption } from "./definitions/shared.js";

const optionsOf = (command: Command): Option[] => command.createHelp().visibleOptions(command);
const flagsOf = ({ short, long }: Option): string[] =>
  [short, long].filter((it) => it !== undefined);
const takesValue = ({ required, optional }: Option): boolean => required || optional;
/** Returns the values that a shell offers for a flag, or an empty string. */
const wordsOf = (option: Option): string =>
  (option instanceof ModuleOption ? option.builtIn : (option.argChoices ?? [])).join(" ");
const summaryOf = (command: Command): string => command.description().replace(/\.( .*|$)/s, "");
const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

function bash(program: Command): string {
  const cases = program.commands.map((command) => {
    const values = optionsOf(command).flatMap((option) =>
      wordsOf(option)
        ? `      ${flagsOf(option).join("|")}) words=${quoted(wordsOf(option))} ;;\n`
        : [],
    );
    const flags = quoted(optionsOf(command).flatMap(flagsOf).join(" "));
    const operands = quoted(command.registeredArguments[0]?.argChoices?.join(" ") ?? "");
    return `    ${command.name()}) case $3 in\n${values.join("")}      *) if [[ $2 == -* ]]; then words=${flags}; else words=${operands}; fi ;;\n    esac ;;\n`;
  });
  return `_tsinput() {
  local words=
  if ((COMP_CWORD == 1)); then words=${quoted(program.commands.map((it) => it.name()).join(" "))}; else case \${COMP_WORDS[1]} in
${cases.join("")}  esac; fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}
complete -o default -F _tsinput tsinput
`;
}

function zsh(program: Command): string {
  const specsOf = (option: Option): string[] => {
    const words = wordsOf(option);
    const files = words ? `{compadd ${words} || _files}` : "_files";
    const value = takesValue(option) ? `:value:${option.argChoices ? `(${words})` : files}` : "";
    return flagsOf(option).map((flag) =>
      quoted(`*${flag}[${option.description.replace(/[[\]:\\]/g, "\\$&")}]${value}`),
    );
  };
  const cases = program.commands.map(
    (command) =>
      `    ${command.name()}) _arguments ${optionsOf(command).flatMap(specsOf).join(" ")} '*:file:_files' ;;\n`,
  );
  return `#compdef tsinput
if ((CURRENT == 2)); then
  local -a subcommands=(${program.commands.map((it) => quoted(`${it.name()}:${summaryOf(it)}`)).join(" ")})
  _describe command subcommands
else
  shift words
  ((CURRENT--))
  case $words[1] in
${cases.join("")}  esac
fi
`;
}

function fish(program: Command): string {
  const lines = program.commands.flatMap((command) => [
    `-f -n __fish_use_subcommand -a ${command.name()} -d ${quoted(summaryOf(command))}`,
    ...optionsOf(command).map((option) =>
      [
        `-n '__fish_seen_subcommand_from ${command.name()}'`,
        ...flagsOf(option).map((flag) =>
          flag.replace(/^--|^-/, (dashes) => (dashes === "-" ? "-s " : "-l ")),
        ),
        ...(takesValue(option) ? [option.argChoices ? "-x" : "-r"] : []),
        ...(wordsOf(option) ? [`-a ${quoted(wordsOf(option))}`] : []),
        `-d ${quoted(option.description)}`,
      ].join(" "),
    ),
  ]);
  return lines.map((line) => `complete -c tsinput ${line}\n`).join("");
}

const ROFF_ESCAPES: Readonly<Record<string, string>> = {
  "\\": "\\e",
  "-": "\\-",
  "`": "\\(ga",
  "'": "\\(aq",
  "…": "...",
};

/** troff reads only ASCII, so any other character is written by its code point. */
const roffEscape = (character: string): string =>
  ROFF_ESCAPES[character] ??
  `\\[u${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}]`;

const roff = (text: string): string => `\\&${text.replace(/[\\`'-]|\P{ASCII}/gu, roffEscape)}`;

function manualPage(command: Command, version: string): string {
  const help = command.createHelp();
  const name = command.parent ? `tsinput-${command.name()}` : "tsinput";
  const section = (title: string, entries: readonly (readonly [string, string])[]): string[] =>
    entries.length === 0
      ? []
      : [
          `.SH ${title}`,
          ...entries.flatMap(([term, text]) => [".TP", `\\fB${roff(term)}\\fR`, roff(text)]),
        ];
  return [
    `.TH ${name.toUpperCase()} 1 "" "tsinput ${version}"`,
    ...[".SH NAME", `${roff(name).slice(2)} \\- ${roff(summaryOf(command)).slice(2)}`],
    ...[
      ".SH SYNOPSIS",
      roff(help.commandUsage(command)),
      ".SH DESCRIPTION",
      roff(command.description()),
    ],
    ...section(
      "COMMANDS",
      command.commands.map((it) => [`tsinput-${it.name()}(1)`, it.description()]),
    ),
    ...section(
      "ARGUMENTS",
      help.visibleArguments(command).map((it) => [it.name(), help.argumentDescription(it)]),
    ),
    ...section(
      "OPTIONS",
      optionsOf(command).map((it) => [it.flags, help.optionDescription(it)]),
    ),
    ...(command.parent ? [".SH SEE ALSO", "tsinput(1)"] : []),
    "",
  ].join("\n");
}

export const COMPLETIONS = { bash, zsh, fish };

/** Returns the manual pages by file name. Only the build calls it. @public */
export function manualPages(program: Command): Map<string, string> {
  const fileOf = (it: Command): string => (it.parent ? `tsinput-${it.name()}.1` : "tsinput.1");
  return new Map(
    [program, ...program.commands].map((command) => [
      fileOf(command),
      manualPage(command, program.version() ?? ""),
    ]),
  );
}
