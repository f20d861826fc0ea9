import type { InputEvent, InputSink } from "../events/index.js";
import { openInput, type Input } from "../platform/index.js";
import { waylandPlatform, type HostOptions } from "../platform/wayland/index.js";
import type { Logger } from "../system/index.js";

/** This is far more than can be typed before the prompt has loaded. */
const MAX_QUEUED = 10_000;

type Sink = InputSink<InputEvent>;

interface EarlyInput {
  readonly input: Input;
  /** Delivers the queued events to `sink`, and later ones as they arrive. */
  connect(sink: Sink): void;
}

/** Opens the compositor's input before the lock, and queues it so that no key is lost while the prompt loads. */
export async function openEarlyInput(host: HostOptions, logger: Logger): Promise<EarlyInput> {
  let target: Sink | undefined;
  const queue: ((sink: Sink) => void)[] = [];
  const deliver = (call: (sink: Sink) => void): void => {
    if (target) call(target);
    else if (queue.length < MAX_QUEUED) queue.push(call);
  };
  const sink: Sink = {
    handleEvent(event) {
      // The locker has no use for motion, which could fill the queue.
      if (event.type !== "pointer-motion-absolute") deliver((it) => it.handleEvent(event));
    },
    keyboardState: (...state) => deliver((it) => it.keyboardState?.(...state)),
    outputInfo: (name) => target?.outputInfo?.(name),
  };
  return {
    input: await openInput({ platform: waylandPlatform(host), sink, logger }),
    connect(ready) {
      target = ready;
      for (const call of queue.splice(0)) call(ready);
    },
  };
}
