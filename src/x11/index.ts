export * from "./connection.js";
export * from "./library.js";
export * from "./toplevel.js";
