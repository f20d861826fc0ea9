/** All far above real use. docs/replay.md lists them. */
export const LIMITS = {
  lineBytes: 64 * 1024,
  /** Lines that may come before the recording, such as the text of a bug report. */
  preambleLines: 1000,
  devices: 256,
  /** As many as libevdev tracks. */
  slots: 256,
  frameEvents: 16_384,
  events: 200_000_000,
  /** YAML other than the event rows that `libinput record` writes. */
  yamlBytes: 4 * 1024 * 1024,
  yamlDepth: 32,
  yamlAliases: 100,
  /** Keeps times, in microseconds, exact in a double. */
  seconds: 8e9,
} as const;
