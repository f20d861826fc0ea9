import { requirePackage } from "../../system/index.js";

/** The version of tsinput, which is also that of each built-in platform. */
export const { version: VERSION } = requirePackage("../../package.json") as { version: string };
