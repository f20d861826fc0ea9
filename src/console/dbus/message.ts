// The D-Bus specification's "Message Format". dbus-next marshals and parses bodies, through internal
// modules, which is why package.json pins its version. Headers are parsed here, since any user can
// send one and dbus-next cannot parse a header without its body.
import { requirePackage } from "../../system/index.js";

export const MessageType = { methodCall: 1, methodReturn: 2, error: 3, signal: 4 } as const;

export interface Header {
  readonly type: number;
  readonly serial: number;
  readonly path?: string;
  readonly interface?: string;
  readonly member?: string;
  readonly errorName?: string;
  readonly replySerial?: number;
  readonly destination?: string;
  /** The bus sets this field, so a peer cannot forge it. */
  readonly sender?: string;
  readonly signature?: string;
}

export interface Message extends Header {
  readonly body: unknown[];
}

const { BodyReader, messageToJsFmt, marshallMessage, Variant } = requirePackage("#dbus-next") as {
  BodyReader: new (
    bytes: Buffer,
    start: number,
    endianness: number | undefined,
    fds: readonly number[],
  ) => { read(signature: string): unknown[] };
  messageToJsFmt: (message: Message) => Message;
  marshallMessage: (message: Message) => [bytes: Buffer, fds: number[]];
  Variant: new (signature: string, value: unknown) => object;
};
export { marshallMessage, Variant };

/** Every message starts with this many bytes, which give the lengths of its fields and its body. */
export const PREFIX_BYTES = 16;
const LITTLE_ENDIAN = "l".charCodeAt(0);
const FIELD_NAMES: Partial<Record<number, keyof Header>> = {
  1: "path",
  2: "interface",
  3: "member",
  4: "errorName",
  5: "replySerial",
  6: "destination",
  7: "sender",
  8: "signature",
};

const alignTo8 = (offset: number): number => Math.ceil(offset / 8) * 8;
const readUint32 = (prefix: Buffer, bytes: Buffer, offset: number): number =>
  prefix[0] === LITTLE_ENDIAN ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);

/** Returns the sizes in bytes of the two parts that follow the prefix. */
export function partSizes(prefix: Buffer): { fields: number; body: number } {
  return { fields: alignTo8(readUint32(prefix, prefix, 12)), body: readUint32(prefix, prefix, 4) };
}

/** Returns undefined if a field is cut short, or has a type that no specified field has. */
export function parseHeader(prefix: Buffer, fields: Buffer): Header | undefined {
  const header = { type: prefix.readUInt8(1), serial: readUint32(prefix, prefix, 8) };
  for (let offset = 0; offset < fields.length; offset = alignTo8(offset)) {
    const name = FIELD_NAMES[fields.readUInt8(offset)];
    const type = fields.toString("latin1", offset + 2, offset + 4);
    if (!/^[sogu]\0$/.test(type)) return undefined;
    const isSignature = type === "g\0";
    let value: number | string = isSignature
      ? fields.readUInt8(offset + 4)
      : readUint32(prefix, fields, offset + 4);
    offset += isSignature ? 5 : 8;
    if (type !== "u\0") {
      const end: number = offset + value;
      if (end >= fields.length) return undefined;
      value = fields.toString("utf8", offset, end);
      offset = end + 1;
    }
    if (name) Object.assign(header, { [name]: value });
  }
  return header;
}

/** Throws if dbus-next cannot parse the body. */
export function parseBody(
  prefix: Buffer,
  header: Header,
  bytes: Buffer,
  fds: readonly number[],
): Message {
  const { signature } = header;
  const body = signature ? new BodyReader(bytes, 0, prefix[0], fds).read(signature) : [];
  return messageToJsFmt({ ...header, body });
}
