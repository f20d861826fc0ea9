import { existsSync } from "node:fs";
import { defaultConfigFile, messageOf, TsinputError, type Logger } from "../../system/index.js";
import type { KeymapNames } from "../keyboard/keymap-names.js";
import { usableSystemNames } from "../keyboard/system-names.js";
import type { SeatOptions } from "../seat.js";
import type { SeatConfig } from "./config.js";
import { loadConfigObject, loadConfigText, readConfigText, type LoadedConfig } from "./load.js";
import { watchFile } from "./watch.js";

/** Loads a seat's configuration from an object or a file, and reloads the file when it changes. */
export class ConfigSource {
  private readonly base: KeymapNames;
  private file: string | undefined;
  private text: string | undefined;
  private stopWatching: (() => void) | undefined;

  constructor(
    systemDefaults: boolean,
    private readonly log: Logger,
  ) {
    this.base = systemDefaults ? usableSystemNames(log) : {};
  }

  load(config: SeatConfig): LoadedConfig {
    return loadConfigObject(config, this.base);
  }

  loadInitial({ config, configFile }: Pick<SeatOptions, "config" | "configFile">): LoadedConfig {
    if (configFile === undefined) return this.load(config ?? {});
    if (config) throw new TsinputError("INVALID_ARGUMENT", "Give config or configFile, not both.");
    this.file = configFile === true ? defaultConfigFile() : configFile;
    if (configFile === true && !existsSync(this.file)) return this.load({});
    this.text = readConfigText(this.file);
    return loadConfigText(this.text, this.file, this.base);
  }

  /**
   * Watches the file. If it is removed or has an error, that is reported and the configuration
   * stays.
   */
  watch(onChange: (loaded: LoadedConfig) => void, onError: (error: unknown) => void): void {
    const { file } = this;
    if (file === undefined) return;
    const reload = (): void => {
      const previous = this.text;
      let loaded: LoadedConfig;
      try {
        this.text = undefined;
        if (previous === undefined && !existsSync(file)) return;
        this.text = readConfigText(file);
        if (this.text === previous) return;
        loaded = loadConfigText(this.text, file, this.base);
      } catch (cause) {
        const message = `${messageOf(cause)}\nThe last good settings stay.`;
        return onError(new TsinputError("BAD_CONFIG", message, { cause }));
      }
      this.log.info(`${file} has been read again.`);
      try {
        onChange(loaded);
      } catch (error) {
        onError(error);
      }
    };
    this.stopWatching = watchFile(file, reload, (error) =>
      this.log.warn(`Changes of ${file} cannot be followed: ${messageOf(error)}`),
    );
  }

  stop(): void {
    this.stopWatching?.();
  }
}
