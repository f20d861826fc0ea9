// Chooses the renderer before the display opens, and creates it afterwards, for that display's card.
import type { Console } from "../../console/index.js";
import { messageOf, TsinputError, type Logger } from "../../system/index.js";
import type { CompositorOptions } from "../compositor.js";
import { BUILT_IN_RENDERERS } from "../render/built-in.js";
import type { RendererModule, RenderingPlatform } from "../render/contract.js";
import type { Rendering } from "../render/rendering.js";
import { chooseModule } from "./modules.js";

function requireMethods(platform: Partial<RenderingPlatform> | undefined): void {
  for (const name of ["render", "close"] as const)
    if (typeof platform?.[name] !== "function")
      throw new Error(`What its \`create\` returns has no \`${name}\`.`);
}

/** Returns a function that creates the renderer. pixman draws any frame that comes before that. */
export async function chooseRenderer(
  { renderer: named, rendererModules: extra, rendererOptions }: CompositorOptions,
  console: Console,
  log: Logger,
): Promise<(rendering: Rendering, device: string | undefined) => Promise<void>> {
  const { name, module, options } = await chooseModule<RendererModule>(
    { noun: "renderer", builtIn: BUILT_IN_RENDERERS, named, extra, options: rendererOptions },
    console,
    log,
  );
  return async (rendering, device) => {
    try {
      const platform = await module.create({ options, device, log });
      requireMethods(platform);
      rendering.use(name, platform);
    } catch (cause) {
      const message = `The ${name} renderer cannot run: ${messageOf(cause)}`;
      if (named !== undefined) throw new TsinputError("NO_PLATFORM", message, { cause });
      log.warn(`${message} pixman draws instead.`);
    }
  };
}
