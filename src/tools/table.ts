import { printable } from "../system/index.js";

/** Aligns rows in columns, two spaces apart. Control characters in cells are escaped. */
export function table(rows: readonly (readonly string[])[], indent = ""): string[] {
  const safe = rows.map((row) => row.map(printable));
  const widthOf = (column: number): number =>
    Math.max(...safe.map((row) => (column < row.length - 1 ? (row[column]?.length ?? 0) : 0)));
  const widths = Array.from(
    { length: Math.max(0, ...safe.map((row) => row.length)) },
    (_, column) => widthOf(column),
  );
  return safe.map((row) =>
    (indent + row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ")).trimEnd(),
  );
}
