export { VERSION } from "../../system/index.js";
