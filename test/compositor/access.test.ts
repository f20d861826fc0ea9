import { expect, test } from "vitest";
import { defaultFilter, PRIVILEGED_EXTENSIONS } from "../../src/compositor/index.js";
import { openDesktop } from "../support/compositor.js";
import { start, tempFile } from "../support/helpers.js";

const PRIVILEGED = [
  "ext_idle_notifier_v1",
  "ext_session_lock_manager_v1",
  "tsinput_v1",
  "zwlr_data_control_manager_v1",
  "zwlr_foreign_toplevel_manager_v1",
  "zwlr_layer_shell_v1",
  "zwlr_output_manager_v1",
  "zwlr_output_power_manager_v1",
  "zwlr_screencopy_manager_v1",
  "zwlr_virtual_pointer_manager_v1",
  "zwp_input_method_manager_v2",
  "zwp_virtual_keyboard_manager_v1",
];

/** Prints the globals that it sees, before and after making a folder its root, as Flatpak does. */
const SANDBOXED = `import { connect } from "tsinput/wayland";
  import { libc } from "./dist/system/index.js";
  async function list(socket) {
    const connection = await connect({ socket });
    connection.close();
    return connection.globals.map((it) => it.interface);
  }
  const outside = await list(process.argv[1] + "/wayland");
  if (libc.int("chroot", process.argv[1]) !== 0) throw new Error("chroot failed");
  console.log(JSON.stringify({ outside, inside: await list("/wayland") }));`;

test("a client in a Flatpak sandbox is offered every global but the privileged ones", async () => {
  const { folder } = await openDesktop();
  tempFile("[Application]\nname=org.example.App\n", ".flatpak-info", folder);
  const asRoot = process.getuid() === 0 ? [] : ["unshare", "--map-root-user"];
  const node = [process.execPath, "--input-type=module", "-e", SANDBOXED, folder];
  const { outside, inside } = JSON.parse((await start("env", [...asRoot, ...node]).ended()).stdout);
  expect(outside.filter((it) => !inside.includes(it)).sort()).toEqual(PRIVILEGED);
  expect(PRIVILEGED_EXTENSIONS.toSorted()).toEqual(PRIVILEGED);
});

test("a process that has gone is not privileged, unless the compositor started it", async () => {
  const { pid } = (await start("true", []).ended()).child;
  expect(defaultFilter({ pid, spawned: false }, "tsinput_v1")).toBe(false);
  expect(defaultFilter({ pid, spawned: false }, "zwp_tablet_manager_v2")).toBe(true);
  expect(defaultFilter({ pid, spawned: true }, "tsinput_v1")).toBe(true);
});
