import { describe } from "vitest";
import { source, testForm } from "./form.js";

describe.each(["3", "4"])("GTK %s", (version) =>
  testForm(() => ["python3", source("gtk.py"), version]),
);
