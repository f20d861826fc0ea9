// The API reference, which `npm run docs` writes to reference/. Any warning fails the run.
import { readFileSync } from "node:fs";

const { exports } = JSON.parse(readFileSync(new URL("package.json", import.meta.url), "utf8"));

/** @type {import("typedoc").TypeDocOptions} */
export default {
  entryPoints: Object.entries(exports)
    .filter(([subpath, target]) => target.types && !subpath.includes("*"))
    .map(([, { types }]) => types.replace(/dist(.*)\.d\.ts$/, "src$1.ts")),
  out: "reference",
  readme: "docs/api.md",
  projectDocuments: ["docs/**/*.md"],
  includeVersion: true,
  plugin: ["./scripts/typedoc-plugin.mjs"],
  // The build has checked the types.
  skipErrorChecking: true,
  excludeExternals: true,
  excludeProtected: true,
  disableSources: true,
  hideGenerator: true,
  sortEntryPoints: false,
  sort: ["kind", "source-order"],
  groupOrder: ["Modules", "Functions", "Classes", "Variables", "*"],
  highlightLanguages: ["js", "ts", "sh", "console", "toml", "json", "yaml", "xml", "ini", "docker"],
  ignoredHighlightLanguages: ["mermaid"],
  // test/docs.test.ts checks the paths in the manual's links.
  validation: { notDocumented: true, notExported: true, invalidLink: true, invalidPath: false },
  requiredToBeDocumented: [
    ...["Module", "Variable", "Function", "Class", "Interface", "TypeAlias", "Enum"],
    ...["Constructor", "Property", "Method", "Accessor", "EnumMember"],
  ],
  treatWarningsAsErrors: true,
};
