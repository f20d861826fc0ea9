// Runs native/watchdog/main.cc, which kills this process if it hangs or is stopped with a grab.
import { spawn, type ChildProcess } from "node:child_process";
import { builtFile, messageOf, TsinputError } from "../../system/index.js";

const HEARTBEAT_MS = 1000;

export class Watchdog {
  private readonly child: ChildProcess;
  private grabs = 0;
  private timer: NodeJS.Timeout | undefined;

  /** `onLost` is called if the watchdog's process cannot start, or ends before `close`. */
  constructor(onLost: (error: Error) => void) {
    const lost = (reason: string): void =>
      onLost(
        new TsinputError("DISCONNECTED", `The watchdog is lost (${reason}), so remapping ends.`),
      );
    // A session of its own keeps it running when this process's whole job is stopped.
    this.child = spawn(builtFile("tsinput-watchdog"), [String(process.pid)], {
      detached: true,
      stdio: ["pipe", "ignore", "inherit"],
    })
      .on("error", (error) => lost(messageOf(error)))
      .on("exit", (status, signal) => lost(`it ended with ${signal ?? String(status)}`));
    // A failed write means that it has ended, which is reported above.
    this.child.stdin?.on("error", () => undefined);
  }

  /** Has this process watched until the returned function is called. */
  watch(): () => void {
    this.count(1);
    return () => this.count(-1);
  }

  close(): void {
    clearInterval(this.timer);
    this.child.removeAllListeners("exit").stdin?.destroy();
  }

  private count(change: number): void {
    this.grabs += change;
    const beat = (): void => void this.child.stdin?.write(Uint8Array.of(Number(this.grabs > 0)));
    beat();
    clearInterval(this.timer);
    if (this.grabs > 0) this.timer = setInterval(beat, HEARTBEAT_MS);
  }
}
