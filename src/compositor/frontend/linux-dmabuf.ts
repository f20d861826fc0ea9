// linux-dmabuf-unstable-v1, which is offered only while the renderer can import. A buffer's fds are
// closed as soon as the renderer has taken or refused them.
import { statSync } from "node:fs";
import { libc, system } from "../../system/index.js";
import { ProtocolError, type Display, type Extension } from "../../wayland/index.js";
import {
  ZwpLinuxBufferParamsV1Error as ParamsError,
  ZwpLinuxDmabufV1,
  type ZwpLinuxBufferParamsV1,
  type ZwpLinuxDmabufFeedbackV1,
} from "../../wayland/protocols/linux-dmabuf-unstable-v1.server.js";
import type { WlBuffer } from "../../wayland/protocols/wayland.server.js";
import { charge, MAX_SIDE } from "../clients/limits.js";
import type { ClientDmabuf } from "../render/addon.js";
import type { Dmabuf, DmabufFormat } from "../render/contract.js";
import type { Rendering } from "../render/rendering.js";
import { fourcc } from "../util/gbm.js";
import type { Core } from "./core.js";
import { countReferences, createBuffer } from "./wl-shm.js";

const MAX_PLANES = 4;
const SEEK_END = 2;
const MODIFIERS_SINCE = 3;
const FEEDBACK_SINCE = 4;
/** A message has room for 4,096 bytes, and so for fewer than twice as many indices as this. */
const INDICES_PER_EVENT = 1024;
/** These formats hide what is behind them. Any other is blended, which is only slower. */
const OPAQUE_FORMATS = ["XR24", "XB24", "XR30", "XB30"].map(fourcc);

type Plane = Dmabuf["planes"][number] & { readonly modifier: bigint };

/** Throws the protocol's error for a mistake that is certainly the client's. */
function check(params: ZwpLinuxBufferParamsV1, dmabuf: Dmabuf, isOffered: boolean): void {
  const { width, height, format, modifier, planes } = dmabuf;
  if (Math.min(width, height) < 1 || Math.max(width, height) > MAX_SIDE) {
    const message = `a buffer of ${width} by ${height} needs sides from 1 to ${MAX_SIDE}`;
    throw new ProtocolError(params, ParamsError.invalidDimensions, message);
  }
  if (!isOffered && params.version >= FEEDBACK_SINCE) {
    const message = `the format 0x${format.toString(16)} with the modifier 0x${modifier.toString(16)} is not offered`;
    throw new ProtocolError(params, ParamsError.invalidFormat, message);
  }
  planes.forEach(({ fd, offset, stride }, index) => {
    const size = Number(libc.pointer("lseek", fd, 0n, SEEK_END));
    // The height of any further plane depends on the format.
    const end = offset + stride * (index === 0 ? height : 1);
    if (end >= 2 ** 31 || (size >= 0 && end > size))
      throw new ProtocolError(params, ParamsError.outOfBounds, `plane ${index} exceeds its file`);
  });
}

function serveParams(
  params: ZwpLinuxBufferParamsV1,
  rendering: Rendering,
  formats: readonly DmabufFormat[],
): void {
  const planes = new Map<number, Plane>();
  const cleanUps: (() => void)[] = [];
  const closePlanes = (): void => cleanUps.splice(0).forEach((it) => it());
  let used = false;
  const requireUnused = (): void => {
    if (used) throw new ProtocolError(params, ParamsError.alreadyUsed, "a buffer is created once");
  };

  /** Returns the buffer, and whether the renderer has taken it. */
  function load(
    width: number,
    height: number,
    format: number,
    flags: number,
  ): [ClientDmabuf, boolean] {
    requireUnused();
    used = true;
    const list = Array.from({ length: planes.size }, (_, index) => planes.get(index));
    const modifier = list[0]?.modifier;
    if (modifier === undefined || !list.every((it) => it !== undefined))
      throw new ProtocolError(params, ParamsError.incomplete, "a plane is missing");
    if (list.some((it) => it.modifier !== modifier))
      throw new ProtocolError(params, ParamsError.invalidFormat, "the planes' modifiers differ");
    const opaque = OPAQUE_FORMATS.includes(format);
    const dmabuf = { width, height, format, modifier, planes: list, opaque };
    const isOffered = formats.some((it) => it.format === format && it.modifier === modifier);
    check(params, dmabuf, isOffered);
    // The flags ask for an inverted or interlaced picture, and a client must cope with a refusal.
    const isImported = isOffered && flags === 0 && rendering.import(dmabuf);
    closePlanes();
    return [dmabuf, isImported];
  }

  function attach(buffer: WlBuffer, dmabuf: ClientDmabuf): void {
    const close = (): void => rendering.releaseDmabuf(dmabuf);
    createBuffer(buffer, dmabuf, countReferences(buffer.client, { close }));
  }

  params.onDestroy(closePlanes);
  params.handle({
    add(file, index, offset, stride, high, low) {
      requireUnused();
      if (index >= MAX_PLANES)
        throw new ProtocolError(params, ParamsError.planeIdx, `there is no plane ${index}`);
      if (planes.has(index))
        throw new ProtocolError(params, ParamsError.planeSet, `plane ${index} is set already`);
      const fd = system().duplicate(file.fd);
      cleanUps.push(() => system().close(fd));
      planes.set(index, { fd, offset, stride, modifier: (BigInt(high) << 32n) | BigInt(low) });
      cleanUps.push(charge(params.client, "pending dmabuf planes"));
    },
    create(...fields) {
      const [dmabuf, isImported] = load(...fields);
      if (isImported) attach(params.sendCreated(), dmabuf);
      else params.sendFailed();
    },
    createImmed(buffer, ...fields) {
      const [dmabuf, isImported] = load(...fields);
      // Ending the client instead would end a locker, so its buffer is drawn as a placeholder.
      attach(buffer, dmabuf);
      if (!isImported) params.sendFailed();
    },
  });
}

/** Creates a sealed file with the formats. The caller closes it. */
function createFormatTable(formats: readonly DmabufFormat[]): number {
  const table = BigUint64Array.from(formats.flatMap((it) => [BigInt(it.format), it.modifier]));
  const fd = system().createMemoryFile("tsinput-dmabuf-formats");
  system().write(fd, new Uint8Array(table.buffer));
  system().seal(fd);
  return fd;
}

function sendFeedback(
  feedback: ZwpLinuxDmabufFeedbackV1,
  table: number,
  count: number,
  device: Uint8Array,
): void {
  const indices = Uint16Array.from({ length: count }, (_, index) => index);
  feedback.sendFormatTable(table, 16 * count);
  feedback.sendMainDevice(device);
  feedback.sendTrancheTargetDevice(device);
  feedback.sendTrancheFlags(0);
  for (let start = 0; start < count; start += INDICES_PER_EVENT)
    feedback.sendTrancheFormats(
      new Uint8Array(indices.slice(start, start + INDICES_PER_EVENT).buffer),
    );
  feedback.sendTrancheDone();
  feedback.sendDone();
}

function sendFormats(object: ZwpLinuxDmabufV1, formats: readonly DmabufFormat[]): void {
  if (object.version >= FEEDBACK_SINCE) return;
  for (const format of new Set(formats.map((it) => it.format))) object.sendFormat(format);
  if (object.version < MODIFIERS_SINCE) return;
  for (const { format, modifier } of formats)
    object.sendModifier(format, Number(modifier >> 32n), Number(modifier & 0xffff_ffffn));
}

/** Adds the global for the current renderer, if that can import. Returns what withdraws it. */
function addGlobal(display: Display, rendering: Rendering): (() => void) | undefined {
  if (!rendering.importer) return undefined;
  const { device, formats } = rendering.importer;
  const number = device === undefined ? 0n : statSync(device, { bigint: true }).rdev;
  const deviceBytes = new Uint8Array(BigUint64Array.of(number).buffer);
  const giveFeedback = (feedback: ZwpLinuxDmabufFeedbackV1): void => {
    const table = createFormatTable(formats);
    sendFeedback(feedback, table, formats.length, deviceBytes);
    system().close(table);
  };
  return display.addGlobal(ZwpLinuxDmabufV1, {
    version: device === undefined ? MODIFIERS_SINCE : FEEDBACK_SINCE,
    bind(object) {
      object.handle({
        createParams: (params) => serveParams(params, rendering, formats),
        getDefaultFeedback: giveFeedback,
        getSurfaceFeedback: giveFeedback,
      });
      sendFormats(object, formats);
    },
  });
}

export const linuxDmabuf = ({ outputs: { rendering } }: Core): Extension => ({
  name: ZwpLinuxDmabufV1.spec.name,
  build({ display }) {
    let withdraw = addGlobal(display, rendering);
    return rendering.changed.on(() => {
      withdraw?.();
      withdraw = addGlobal(display, rendering);
    });
  },
});
