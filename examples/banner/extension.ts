// A new kind of surface from a third party: a banner, which lies across the top of the first output
// and moves to the next when that one goes.
import type { Compositor, LayerHandle } from "tsinput/compositor";
import { ProtocolError, type Extension } from "tsinput/wayland";
import {
  ExampleBannerManagerV1,
  ExampleBannerManagerV1Error,
} from "./generated/example-banner-v1.server.js";

const HEIGHT = 24;

export function banners(compositor: Compositor): Extension {
  const bind = (manager: ExampleBannerManagerV1) =>
    manager.handle({
      getBanner(banner, surface) {
        const followFirstOutput = () => handle?.update({ output: compositor.outputs[0] });
        const handle: LayerHandle | undefined = compositor.createLayerSurface(surface, {
          name: "example_banner_v1",
          object: banner,
          place: ({ usable }) => ({ ...usable, height: HEIGHT }),
          configure: ({ width, height }) => banner.sendConfigure(width, height),
          outputsChanged: followFirstOutput,
        });
        if (!handle)
          throw new ProtocolError(manager, ExampleBannerManagerV1Error.role, "it has another role");
        handle.update({ exclusiveZone: { edge: "top", size: HEIGHT } });
        followFirstOutput();
      },
    });
  return {
    name: "example_banner_manager_v1",
    build({ display }) {
      display.addGlobal(ExampleBannerManagerV1, { version: 1, bind });
    },
  };
}
