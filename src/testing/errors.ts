import { TsinputError } from "../system/index.js";

/** Makes the error for a test script that asks a rig for something impossible. */
export const invalid = (message: string): Error => new TsinputError("INVALID_ARGUMENT", message);
