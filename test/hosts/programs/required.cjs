module.exports = Object.entries(
  require("./checks.cjs")({
    tsinput: require("tsinput"),
    compositor: require("tsinput/compositor"),
    testing: require("tsinput/testing"),
    wayland: require("tsinput/wayland"),
    client: require("tsinput/wayland/protocols/wayland.client.js"),
    server: require("tsinput/wayland/protocols/wayland.server.js"),
  }),
);
