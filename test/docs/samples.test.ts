// Runs the samples of each page. test/docs.test.ts describes the conventions.
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { isScript, PAGES, parsePage, stepsOf, writeBlock, type Block, type Page } from "./pages.js";
import { createProject, matchesOutput, openShell, trimmed, type Result } from "./project.js";

const mayRun = ({ markers }: Block): boolean => !markers["not run"] && !markers["not checked"];

function runsAlone(block: Block, page: Page): boolean {
  const commandsBelow = page.blocks.some(
    (it) => it.language === "console" && mayRun(it) && it.line > block.line,
  );
  return isScript(block) && mayRun(block) && !(block.file && commandsBelow);
}

/** Runs a page's samples in order, and throws at the first that does not do what the page says. */
async function runPage(page: Page): Promise<void> {
  const project = createProject();
  const run = openShell(project);
  const expectSuccess = ({ status, output }: Result, what: string) =>
    expect(status, `${what} failed:\n${output}`).toBe(0);

  for (const block of page.blocks) {
    const { where, markers } = block;
    if (markers["set up"]) expectSuccess(await run(markers["set up"]), `${where}: the set-up`);
    const folder = block.file || isScript(block) ? (await run("pwd")).output.trim() : project;
    if (block.file) writeBlock(block, folder, block.file);

    if (runsAlone(block, page)) {
      // Node 20 runs neither TypeScript nor `await using`.
      const { code } = transformSync(block.code, { loader: "ts", target: "node20" });
      const name = `line-${block.line}.test.mjs`;
      writeBlock(block.language === "ts" ? { ...block, code } : block, folder, name);
      const runner = code.includes('from "vitest"') ? "vitest run" : "node";
      expectSuccess(await run(`${runner} ${name}`), `${where}: the script`);
    } else if (block.language === "console" && mayRun(block)) {
      const steps = stepsOf(block);
      let failed = false;
      for (const [index, { command, output }] of steps.entries()) {
        const result = await run(command);
        const shown = output.join("\n");
        if (!matchesOutput(shown, result.output))
          expect(trimmed(result.output), `${where}: the output of ${command}`).toBe(trimmed(shown));
        failed ||= result.status !== 0;
        if (!markers.fails && steps[index + 1]?.command !== "echo $?")
          expectSuccess(result, `${where}: ${command}`);
      }
      if (markers.fails) expect(failed, `${where}: no command failed`).toBe(true);
    }
  }
}

const withSamples = PAGES.filter((page) =>
  page.blocks.some((it) => (isScript(it) || it.language === "console") && mayRun(it)),
);
for (const page of withSamples) test(page.name, () => runPage(page));

const fenced = (language: string, code: string) => `\`\`\`${language}\n${code}\n\`\`\`\n`;

test("commands share a shell, and find the files that the page names", async () => {
  const text = [
    "<!-- set up: mkdir a && cd a -->\n",
    fenced("js", '// b/c.mjs\nimport { keyName } from "tsinput";\nconsole.log(keyName(1));'),
    fenced("console", "$ cd b; word=one\n$ node \\\n  c.mjs\nKEY_ESC\n$ false\n$ echo $?\n1"),
    fenced("console", "$ cat <<END >&2\n$word\nEND\none\n$ npx tsinput --version\n….….…"),
  ];
  await expect(runPage(parsePage("good.md", text.join("")))).resolves.toBeUndefined();
});

test.each([
  ["the output of echo a", fenced("console", "$ echo a\nb")],
  ["false failed", fenced("console", "$ false\n…")],
  ["no command failed", `<!-- fails: it does not -->\n${fenced("console", "$ true")}`],
  ["the set-up failed", `<!-- set up: false -->\n${fenced("console", "$ true")}`],
  ["the script failed", fenced("ts", "throw new Error() as Error;")],
  ["the script failed", fenced("js", "// a.mjs\nthrow new Error();")],
])("a faulty page is reported with: %s", async (message, text) => {
  await expect(runPage(parsePage("faulty.md", text))).rejects.toThrow(message);
});
