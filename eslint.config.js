import { readFileSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

/** A folder of src/ imports only from the rows above its own, and only through an index or a generated protocol. */
const LAYERS = [
  ["system"],
  ["events"],
  ["devices", "console", "recording", "wayland", "x11"],
  ["platform"],
  ["seat"],
  ["forward"],
  ["service", "tools"],
  ["compositor", "locker", "mir"],
  ["testing"],
  ["cli"],
];

const layerRules = LAYERS.flatMap((row, index) =>
  row.map((folder) => {
    const barred = LAYERS.slice(index)
      .flat()
      .filter((other) => other !== folder);
    const others = LAYERS.flat().filter((other) => other !== folder);
    const patterns = [
      {
        regex: `^(\\.\\./)+(${others.join("|")})/(?!(\\w+/)?index\\.js$|protocols/)`,
        message: "Import another folder through its index.",
      },
      {
        regex: `^(\\.\\./)+(${[...barred, "$^"].join("|")})/`,
        message: "That folder is not below this one: see docs/architecture.md.",
      },
    ];
    return {
      files: [`src/${folder}/**`],
      rules: { "no-restricted-imports": ["error", { patterns }] },
    };
  }),
);

/** Returns the names that a subpath exports, as api/ records them. */
const publicNames = (subpath) =>
  /^exports: (.*)/
    .exec(readFileSync(new URL(`api/${subpath}.txt`, import.meta.url), "utf8"))[1]
    .split(", ");

/**
 * The compositor's own extensions prove that the public API is enough. They cannot import it from the
 * entry point, which would be a cycle, so the names that they import are checked instead.
 */
const extensionRules = {
  files: ["src/compositor/extensions/**"],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: "^\\.\\./(?!\\.\\./wayland/protocols/)",
            allowImportNames: ["tsinput", "compositor", "wayland"].flatMap(publicNames),
            message: "An extension may use only the public API.",
          },
        ],
      },
    ],
  },
};

export default tseslint.config(
  { ignores: ["dist/", "reference/", "native/build/", "src/wayland/protocols/"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["src/**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-confusing-void-expression": [
        "error",
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      "no-restricted-syntax": [
        "error",
        {
          selector: "PrivateIdentifier",
          message: "Use `private`, as the rest of the source does.",
        },
        {
          selector:
            "BinaryExpression[operator=instanceof][right.name=/^(Error|Promise|Array|Uint8Array)$/]",
          message:
            "This is false for a value of another realm, as under Jest. Use isError or util.types.",
        },
      ],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  { files: ["test/**/*.ts", "examples/**/*.ts", "*.ts"], extends: [tseslint.configs.recommended] },
  {
    files: ["test/hosts/programs/*.test.js"],
    languageOptions: { sourceType: "commonjs" },
  },
  layerRules,
  {
    // The built-in displays prove that the public contract is enough.
    files: ["src/compositor/display/**"],
    ignores: ["src/compositor/display/contract.ts"],
    rules: {
      "@typescript-eslint/no-restricted-imports": [
        "error",
        {
          patterns: [
            {
              regex:
                "^(\\.\\./)+(render|scene|shell|server|frontend|lock|input|clients|compositor)\\b",
              message: "A display uses only contract.ts of the compositor.",
            },
          ],
        },
      ],
    },
  },
  extensionRules,
);
