import { printable } from "../../system/index.js";
import { table } from "../table.js";

/** The result of one of the doctor's checks. */
export interface Finding {
  /** A note is worth knowing, but does not keep tsinput from working. */
  readonly status: "ok" | "note" | "problem";
  readonly subject: string;
  readonly detail: string;
  /** Shell commands, any one of which fixes the problem. */
  readonly fixes?: readonly string[];
}

export type Diagnosis = Readonly<
  Record<"libraries" | "session" | "console" | "devices", readonly Finding[]>
>;

export const problemCount = (diagnosis: Diagnosis): number =>
  Object.values(diagnosis)
    .flat()
    .filter(({ status }) => status === "problem").length;

const COLORS = { ok: 32, note: 33, problem: 31 };

export function diagnosisText(diagnosis: Diagnosis, color: boolean): string {
  const sections = Object.entries(diagnosis).flatMap(([title, findings]) => {
    if (findings.length === 0) return [];
    const rows = table(findings.map(({ subject, detail }) => [subject, detail]));
    const lines = findings.flatMap(({ status, fixes = [] }, index) => [
      `  ${color ? `\x1b[${COLORS[status]}m${status.padEnd(7)}\x1b[0m` : status.padEnd(7)}  ${rows[index] ?? ""}`,
      ...fixes.map(
        (fix, fixIndex) => `${(fixIndex === 0 ? "fix:" : "or:").padStart(15)} ${printable(fix)}`,
      ),
    ]);
    return [title.charAt(0).toUpperCase() + title.slice(1), ...lines, ""];
  });
  const count = problemCount(diagnosis);
  return [
    ...sections,
    count === 0 ? "No problems found." : `${count} problem${count === 1 ? "" : "s"} found.`,
  ].join("\n");
}
