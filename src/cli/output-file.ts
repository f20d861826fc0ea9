// Where `record`, `convert` and `minimize` write a recording.
import { accessSync, constants, fstatSync, realpathSync, statSync, type Stats } from "node:fs";
import path from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { writeBytes, type WritableFormat } from "../recording/edit/index.js";
import { codeOf, fileProblem } from "../system/index.js";
import { usageError } from "./arguments.js";

export interface OutputFileFlags {
  readonly outputFile?: string;
  readonly force?: boolean;
  readonly format?: WritableFormat;
}

export const EXTENSIONS: Readonly<Record<WritableFormat, string>> = {
  libinput: ".yml",
  evemu: ".evemu",
  evtest: ".evtest",
  raw: ".bin",
};

/**
 * Returns the real path to write. The file is replaced by renaming, so a link is resolved and only
 * a regular file is accepted.
 */
export function checkFile(file: string, force: boolean): string {
  const status = statSync(file, { throwIfNoEntry: false });
  if (status && !status.isFile())
    throw usageError(`${file} is not a plain file. Leave out -o to write to standard output.`);
  if (status && !force) throw usageError(`${file} exists. Give --force to replace it.`);
  const target = status ? realpathSync(file) : file;
  try {
    accessSync(path.dirname(target), constants.W_OK);
  } catch (error) {
    throw usageError(
      `${file} cannot be written: ${fileProblem(error).replace("such file", "such folder")}`,
    );
  }
  return target;
}

/** Returns the format that the flag or the file's extension asks for. */
export function formatFor({ format, outputFile = "" }: OutputFileFlags): WritableFormat {
  const formats = Object.keys(EXTENSIONS) as WritableFormat[];
  return format ?? formats.find((it) => outputFile.endsWith(EXTENSIONS[it])) ?? "libinput";
}

/** Checks the output before any work is done, and returns a function that writes it. */
export function openOutput(
  flags: OutputFileFlags,
  inputs: readonly (string | undefined)[],
): (chunks: Iterable<Buffer>) => Promise<void> {
  const { outputFile = "-", force = false } = flags;
  const statusOf = (file: string, fd: number): Stats | undefined =>
    file === "-" ? fstatSync(fd) : statSync(file, { throwIfNoEntry: false });
  const output = statusOf(outputFile, 1);
  for (const file of inputs) {
    const input = file === undefined ? undefined : statusOf(file, 0);
    if (input?.isFile() && input.ino === output?.ino && input.dev === output.dev)
      throw usageError(`The output would write over the input, ${file ?? ""}.`);
  }
  if (outputFile === "-") {
    if (formatFor(flags) === "raw" && process.stdout.isTTY)
      throw usageError("A raw dump is not text. Give -o FILE, or pipe it into a program.");
    return (chunks) =>
      pipeline(Readable.from(chunks), process.stdout).catch((error: unknown) => {
        if (codeOf(error) !== "EPIPE") throw error;
      });
  }
  const target = checkFile(outputFile, force);
  return (chunks) => {
    writeBytes(target, chunks);
    return Promise.resolve();
  };
}
