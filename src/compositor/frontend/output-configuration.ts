// Collects and checks the requests of one zwlr_output_configuration_v1.
import { OUTPUT_TRANSFORMS } from "../../seat/index.js";
import { ProtocolError } from "../../wayland/index.js";
import {
  ZwlrOutputConfigurationHeadV1Error,
  ZwlrOutputConfigurationV1Error,
  ZwlrOutputHeadV1AdaptiveSyncState,
  type ZwlrOutputConfigurationHeadV1,
  type ZwlrOutputConfigurationV1,
  type ZwlrOutputHeadV1,
} from "../../wayland/protocols/wlr-output-management-unstable-v1.server.js";
import type { Head, HeadChange } from "../render/output-manager.js";
import { headOf, modeOn } from "./output-heads.js";

export class OutputConfiguration {
  readonly changes = new Map<Head, HeadChange>();
  /** No display can vary its refresh rate, so this makes the configuration fail. */
  wantsAdaptiveSync = false;
  private used = false;

  constructor(
    private readonly object: ZwlrOutputConfigurationV1,
    onSubmit: (how: "apply" | "test") => void,
  ) {
    const submit = (how: "apply" | "test"): void => {
      this.checkUnused();
      this.used = true;
      onSubmit(how);
    };
    object.handle({
      enableHead: (made, head) => this.configureHead(made, this.addHead(head, true)),
      disableHead: (head) => this.addHead(head, false),
      apply: () => submit("apply"),
      test: () => submit("test"),
    });
  }

  checkCovers(heads: readonly Head[]): void {
    const missing = heads.find((it) => !this.changes.has(it));
    if (missing) throw this.error("unconfiguredHead", `${missing.monitor.name} is left out`);
  }

  private error(name: keyof typeof ZwlrOutputConfigurationV1Error, message: string): ProtocolError {
    return new ProtocolError(this.object, ZwlrOutputConfigurationV1Error[name], message);
  }

  private checkUnused(): void {
    if (this.used) throw this.error("alreadyUsed", "it has been applied or tested already");
  }

  private addHead(object: ZwlrOutputHeadV1, enabled: boolean): Head {
    this.checkUnused();
    const head = headOf(object);
    if (!head || this.changes.has(head))
      throw this.error("alreadyConfiguredHead", "each head is configured once");
    this.changes.set(head, { enabled });
    return head;
  }

  private configureHead(object: ZwlrOutputConfigurationHeadV1, head: Head): void {
    const error = (
      name: keyof typeof ZwlrOutputConfigurationHeadV1Error,
      message: string,
    ): ProtocolError =>
      new ProtocolError(object, ZwlrOutputConfigurationHeadV1Error[name], message);
    const given = new Set<string>();
    const set = (property: string, { mode, options }: HeadChange): void => {
      this.checkUnused();
      if (given.has(property)) throw error("alreadySet", `the ${property} is set already`);
      given.add(property);
      const earlier = this.changes.get(head);
      this.changes.set(head, {
        enabled: true,
        mode: mode ?? earlier?.mode,
        options: { ...earlier?.options, ...options },
      });
    };
    // It has no destructor of its own.
    object.onDestroy(this.object.onDestroy(() => object.destroy()));
    object.handle({
      setMode(chosen) {
        const mode = modeOn(head, chosen);
        if (!mode) throw error("invalidMode", "the mode is of another head");
        set("mode", { mode });
      },
      setCustomMode(width, height, millihertz) {
        if (width <= 0 || height <= 0 || millihertz < 0)
          throw error("invalidCustomMode", "the size must be above 0, and the rate not below");
        const refresh = millihertz === 0 ? undefined : millihertz / 1000;
        set("mode", { mode: { width, height, refresh } });
      },
      setPosition: (x, y) => set("position", { options: { x, y } }),
      setTransform(value) {
        const transform = OUTPUT_TRANSFORMS[value];
        if (!transform) throw error("invalidTransform", `there is no transform ${value}`);
        set("transform", { options: { transform } });
      },
      setScale(scale) {
        if (scale <= 0) throw error("invalidScale", "the scale must be above 0");
        set("scale", { options: { scale } });
      },
      setAdaptiveSync: (state) => {
        const { enabled, disabled } = ZwlrOutputHeadV1AdaptiveSyncState;
        if (state !== enabled && state !== disabled)
          throw error("invalidAdaptiveSyncState", "the state is 0 or 1");
        set("adaptive sync", {});
        this.wantsAdaptiveSync ||= state === enabled;
      },
    });
  }
}
