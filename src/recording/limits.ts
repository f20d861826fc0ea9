/** The limits on a recording, which are all far above real use. docs/recordings.md lists them. */
export const LIMITS = {
  lineBytes: 64 * 1024,
  /** This many lines may precede the recording, such as the text of a bug report. */
  preambleLines: 20_000,
  /** This many lines in a row may be blank, comments or other text, once the recording has begun. */
  otherLines: 1_000_000,
  /** This bounds what xz and zstd data may expand to. */
  decompressedBytes: 1024 ** 3,
  devices: 256,
  /** libevdev tracks at most this many touch slots. */
  slots: 256,
  frameEvents: 16_384,
  events: 200_000_000,
  /** This bounds the YAML other than the event rows that `libinput record` writes. */
  yamlBytes: 4 * 1024 * 1024,
  yamlDepth: 32,
  yamlAliases: 100,
  /** A timestamp below this is exact in a double when it is counted in microseconds. */
  seconds: 8e9,
} as const;
