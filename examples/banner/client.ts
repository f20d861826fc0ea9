// A client of the banner protocol. It stretches one orange pixel to the size that it is given.
import type { Connection } from "tsinput/wayland";
import { WpSinglePixelBufferManagerV1 } from "tsinput/wayland/protocols/single-pixel-buffer-v1.client.js";
import { WpViewporter } from "tsinput/wayland/protocols/viewporter.client.js";
import { WlCompositor } from "tsinput/wayland/protocols/wayland.client.js";
import { ExampleBannerManagerV1 } from "./generated/example-banner-v1.client.js";

export function showBanner(connection: Connection): void {
  const surface = connection.bind(WlCompositor).createSurface();
  const viewport = connection.bind(WpViewporter).getViewport(surface);
  const orange = connection
    .bind(WpSinglePixelBufferManagerV1)
    .createU32RgbaBuffer(0xffffffff, 0x88888888, 0, 0xffffffff);
  const banner = connection.bind(ExampleBannerManagerV1).getBanner(surface);
  banner.listen({
    configure(width, height) {
      viewport.setDestination(width, height);
      surface.attach(orange, 0, 0);
      surface.commit();
    },
  });
  surface.commit();
}
