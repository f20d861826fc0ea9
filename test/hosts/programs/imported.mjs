import * as tsinput from "tsinput";
import * as compositor from "tsinput/compositor";
import * as testing from "tsinput/testing";
import * as wayland from "tsinput/wayland";
import * as client from "tsinput/wayland/protocols/wayland.client.js";
import * as server from "tsinput/wayland/protocols/wayland.server.js";
import checks from "./checks.cjs";

export default Object.entries(checks({ tsinput, testing, wayland, client, server, compositor }));
