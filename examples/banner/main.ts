// Starts a headless compositor with the extension, connects the client, and says what is shown.
//   tsinput protocol example-banner-v1.xml --out generated && npx tsc && node main.js
import { startCompositor } from "tsinput/compositor";
import { connect } from "tsinput/wayland";
import { showBanner } from "./client.js";
import { banners } from "./extension.js";

const compositor = await startCompositor({
  display: "headless",
  outputs: [
    { name: "A", width: 800, height: 600 },
    { name: "B", width: 640, height: 480 },
  ],
});
compositor.addExtension(banners(compositor));
const connection = await connect({ socket: compositor.socket });

async function report(when: string): Promise<void> {
  // The first round trip brings the configure, and the second delivers the client's answer.
  await connection.roundtrip();
  await connection.roundtrip();
  const [{ name, usable }] = compositor.outputs;
  const { pixels, width } = await compositor.screenshot(name);
  const corner = pixels[width - 1].toString(16).padStart(6, "0");
  console.log(`${when}: ${name} has #${corner} at the top, and windows start at y=${usable.y}`);
}

showBanner(connection);
await report("shown");
compositor.removeOutput("A");
await report("unplugged");
compositor.lock();
await report("locked");

connection.close();
await compositor.close();
