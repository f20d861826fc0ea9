// `tsinput protocol`: compiles Wayland protocol XML to TypeScript.
import { printable } from "../system/index.js";
import { loadCompiler } from "../wayland/index.js";
import { printAll } from "./output.js";

export interface ProtocolFlags {
  readonly out: string;
  readonly docs?: boolean;
}

export async function protocol(files: string[], { out, docs }: ProtocolFlags): Promise<void> {
  const written = (await loadCompiler()).compileProtocols(files, out, { docs });
  await printAll(written.map(printable).join("\n"));
}
