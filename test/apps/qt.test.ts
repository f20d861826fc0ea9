import { source, testForm } from "./form.js";

// Qt's widgets have no long press.
testForm(() => ["python3", source("qt.py")], { hasLongPress: false });
