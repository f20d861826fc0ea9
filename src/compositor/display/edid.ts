import type { MonitorIdentity } from "./contract.js";

const BLOCK_BYTES = 128;
const DESCRIPTOR_OFFSETS = [54, 72, 90, 108];
const TAGS = { name: 0xfc, serial: 0xff };

/** Reads who made a monitor from the first block of its EDID. The make is a three-letter PNP id. */
export function identityOf(bytes: Uint8Array): MonitorIdentity | undefined {
  if (bytes.length < BLOCK_BYTES) return undefined;
  const edid = Buffer.from(bytes);
  const text = (tag: number): string | undefined => {
    const at = DESCRIPTOR_OFFSETS.find((it) => edid.readUInt32BE(it) === tag);
    // The text ends at a newline. Anything else that is not printable ends it too.
    return (
      (at && /^[ -~]*/.exec(edid.toString("latin1", at + 5, at + 18))?.[0].trim()) || undefined
    );
  };
  const hex = (value: number, digits: number): string =>
    `0x${value.toString(16).toUpperCase().padStart(digits, "0")}`;
  const letters = [10, 5, 0].map((shift) => 64 + ((edid.readUInt16BE(8) >> shift) & 31));
  const serial = edid.readUInt32LE(12);
  return {
    make: String.fromCharCode(...letters),
    model: text(TAGS.name) ?? hex(edid.readUInt16LE(10), 4),
    serial: text(TAGS.serial) ?? (serial === 0 ? undefined : hex(serial, 8)),
  };
}
