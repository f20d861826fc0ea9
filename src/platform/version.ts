import { requirePackage } from "../system/index.js";

export const { version: VERSION } = requirePackage("../../package.json") as { version: string };
