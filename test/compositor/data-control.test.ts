import { expect, test } from "vitest";
import { WlDataDeviceManager } from "../../src/wayland/protocols/wayland.client.js";
import { atWork } from "../support/compositor.js";
import { DataControl, paste } from "../support/privileged-clients.js";

async function open() {
  const desktop = await atWork();
  const [writer, reader] = [
    new DataControl(await desktop.join()),
    new DataControl(await desktop.join()),
  ];
  const lastOffer = async (event = "selection") => {
    for (const it of [writer, reader]) await it.app.sync();
    return reader.app.heard(`control.${event}`).at(-1)[0];
  };
  return { ...desktop, writer, reader, lastOffer };
}

test("clients without the focus share both selections, with each other and the focused one", async () => {
  const { app, writer, reader, lastOffer } = await open();
  app.spy("data", app.bind(WlDataDeviceManager).getDataDevice(app.seat));
  expect(await lastOffer()).toBeNull();
  writer.copy("copied");
  writer.copy("selected", "setPrimarySelection");
  expect(await paste(reader.app, await lastOffer(), writer.app)).toBe("copied");
  expect(await paste(reader.app, await lastOffer("primarySelection"), writer.app)).toBe("selected");
  await app.sync();
  expect(await paste(app, app.heard("data.selection").at(-1)[0], writer.app)).toBe("copied");
  writer.device.setSelection(null);
  expect(await lastOffer()).toBeNull();
  expect(writer.app.heard("source.cancelled")).toHaveLength(1);
});

test("a device of version 1 hears nothing of the primary selection", async () => {
  const { writer, join } = await open();
  writer.copy("selected", "setPrimarySelection");
  await writer.app.sync();
  expect(await new DataControl(await join(), 1).app.take(/control/)).toBe("control.selection");
});

test("while locked nothing is read or set, and the unlock brings the selections back", async () => {
  const { writer, reader, locker, lastOffer, join } = await open();
  writer.copy("secret");
  const offer = await lastOffer();
  const { object } = await locker.locked();
  await reader.app.take();
  expect(await paste(reader.app, offer, writer.app)).toBe("");
  const late = new DataControl(await join());
  late.copy("other");
  late.copy("other", "setPrimarySelection");
  late.device.setSelection(null);
  await late.app.sync();
  expect(late.app.heard("control.selection")).toEqual([[null]]);
  expect(late.app.heard("source.cancelled")).toHaveLength(2);

  object.unlockAndDestroy();
  await locker.sync();
  expect(await reader.app.take(/control/), "nothing has changed for this one").toBe("");
  expect(await paste(reader.app, offer, writer.app)).toBe("secret");
  await late.app.sync();
  expect(await paste(late.app, late.app.heard("control.selection")[1][0], writer.app)).toBe(
    "secret",
  );
});

test("a source is used once", async () => {
  const { writer, reader } = await open();
  writer.device.setPrimarySelection(writer.copy("text"));
  expect(await writer.app.fault()).toBe("zwlr_data_control_device_v1 1");
  reader.copy("text").offer("text/html");
  expect(await reader.app.fault()).toBe("zwlr_data_control_source_v1 1");
});

test.each([[[]], [["--primary"]]])(
  "wl-paste %j --watch prints what wl-copy copies",
  async (flags) => {
    const { run } = await open();
    const watch = run("wl-paste", [...flags, "--watch", "cat"]);
    for (const text of ["first", "second"]) {
      run("wl-copy", [...flags, "--foreground", text]);
      await watch.until(() => watch.stdout.includes(text));
    }
    expect(watch.stdout).toBe("firstsecond");
  },
);
