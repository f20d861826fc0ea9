// The gl renderer's module, which finds a GPU. Without a render node its probe loads no library.
import { readdirSync } from "node:fs";
import path from "node:path";
import {
  VERSION,
  type ModuleDescription,
  type OptionRegistry,
  type Options,
  type ProbeResult,
} from "../../../platform/index.js";
import { mayAccess, messageOf } from "../../../system/index.js";
import type { RendererContext, RenderingPlatform } from "../contract.js";
import { GlContext } from "./context.js";
import { GlRenderer } from "./renderer.js";

const NODES = "/dev/dri";

const mayOpen = (node: string): boolean => mayAccess(node, "R_OK") && mayAccess(node, "W_OK");

/** Lists the render nodes that this user may open: those of one card, or else all. */
function renderNodes(card?: string): string[] {
  const folder = card === undefined ? NODES : `/sys/class/drm/${path.basename(card)}/device/drm`;
  try {
    const names = readdirSync(folder).filter((it) => it.startsWith("renderD"));
    return names.map((it) => path.join(NODES, it)).filter(mayOpen);
  } catch {
    return [];
  }
}

export const describe = (): ModuleDescription => ({ name: "gl", version: VERSION });

export function addOptions(options: OptionRegistry): void {
  options.add({
    name: "device",
    type: "string",
    description: "the DRM node to draw on (default: the display's GPU, or else the first one)",
  });
}

/** Opens the first of some render nodes that has a GPU behind it. `onRefusal` learns why not. */
function openGpu(nodes: Iterable<string>, onRefusal: (why: string) => void): GlContext | undefined {
  for (const node of nodes) {
    try {
      const context = new GlContext(node);
      if (!context.isSoftware) return context;
      context.close();
      onRefusal(`${node} has only ${context.name}`);
    } catch (error) {
      onRefusal(`${node} cannot be used: ${messageOf(error)}`);
    }
  }
  return undefined;
}

export function probe(options: Options): ProbeResult {
  const device = options.device as string | undefined;
  let why = "there is no GPU";
  const context =
    device === undefined ? openGpu(renderNodes(), (it) => (why = it)) : new GlContext(device);
  context?.close();
  if (!context) return { priority: "experimental", reason: `it draws in software, as ${why}` };
  return context.isSoftware
    ? { priority: "experimental", reason: `it draws in software, with ${context.name}` }
    : { priority: "best", reason: `there is ${context.name}` };
}

/** Prefers the display's own GPU, whose buffers that display can scan out. */
function openContext({ options, device: card, log }: RendererContext): GlContext {
  if (options.device !== undefined) return new GlContext(options.device as string);
  const nodes = new Set([...(card === undefined ? [] : renderNodes(card)), ...renderNodes()]);
  return openGpu(nodes, (why) => log.debug(why)) ?? new GlContext();
}

export function create(given: RendererContext): RenderingPlatform {
  const context = openContext(given);
  try {
    const { name, node } = context;
    given.log.info(`GL draws with ${name}${node === undefined ? "" : ` on ${node}`}.`);
    return new GlRenderer(context);
  } catch (error) {
    context.close();
    throw error;
  }
}
