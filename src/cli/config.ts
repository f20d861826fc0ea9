// `tsinput config`: checks a configuration file, or prints the schema.
import { createSeat, FILE_SCHEMA } from "../seat/index.js";
import { defaultConfigFile, printable } from "../system/index.js";
import { printAll } from "./output.js";

export interface ConfigFlags {
  readonly schema?: boolean;
}

export async function config(given: string | undefined, { schema }: ConfigFlags): Promise<void> {
  if (schema === true) return printAll(JSON.stringify(FILE_SCHEMA, undefined, 2));
  const configFile = given ?? defaultConfigFile();
  const seat = createSeat({ configFile });
  const { device = [], binding = [] } = seat.config;
  const layouts = seat.keyboard.layouts.join(", ");
  seat.close();
  const summary = `Layout: ${layouts}. Device rules: ${device.length}. Bindings: ${binding.length}.`;
  return printAll(printable(`${configFile} has no mistake. ${summary}`));
}
