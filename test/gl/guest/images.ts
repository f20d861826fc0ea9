import type { TestProject } from "vitest/node";
import setup from "../../system/support/images.js";

export default (project: TestProject) => setup(project, "gl");
