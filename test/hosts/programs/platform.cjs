// A platform module with no devices.
exports.describe = () => ({ name: "test:empty", version: "1" });
exports.addOptions = () => undefined;
exports.probe = () => ({ priority: "dummy", reason: "it needs nothing" });
exports.create = () => ({ start() {}, stop() {} });
