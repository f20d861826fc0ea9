import type { InputEvent, InputSink } from "../events/index.js";
import { openInput, type Input } from "../platform/index.js";
import { waylandPlatform, type HostOptions } from "../platform/wayland/index.js";
import type { Seat } from "../seat/index.js";
import type { Logger } from "../system/index.js";

/** Far more than can be typed before the lock is confirmed. */
const MAX_WAITING = 10_000;

interface EarlyInput {
  readonly input: Input;
  /** Gives the seat all that has come so far, and the rest as it comes. */
  connect(seat: Seat): void;
}

/** Listens from before the lock, so that no key is lost while the seat, which takes time to load, is not there. */
export async function openEarlyInput(host: HostOptions, logger: Logger): Promise<EarlyInput> {
  let seat: Seat | undefined;
  const waiting: ((seat: Seat) => void)[] = [];
  const pass = (work: (seat: Seat) => void): void => {
    if (seat) work(seat);
    else if (waiting.length < MAX_WAITING) waiting.push(work);
  };
  const sink: InputSink<InputEvent> = {
    handleEvent: (event) => pass((it) => it.handleEvent(event)),
    keyboardState: (...state) => pass((it) => it.keyboardState?.(...state)),
    outputInfo: (name) => seat?.outputInfo?.(name),
  };
  const input = await openInput({ platform: waylandPlatform(host), sink, logger });
  return {
    input,
    connect(ready) {
      ready.attachInput(input);
      seat = ready;
      for (const work of waiting.splice(0)) work(ready);
    },
  };
}
