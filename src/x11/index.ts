export * from "./connection.js";
export * from "./library.js";
