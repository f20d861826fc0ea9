/** The oldest are forgotten, so that a client that never answers costs nothing. */
const MAX_UNANSWERED = 256;

/** The configure events of one surface that await their acknowledgement. */
export class Configures<State> {
  /** What the client has last acknowledged. */
  acknowledged: State | undefined;
  anySent = false;
  private waiting: { readonly serial: number; readonly state: State }[] = [];

  private forgotten: { readonly serial: number; readonly state: State } | undefined;

  get settled(): boolean {
    return this.waiting.length === 0;
  }

  /** Returns the serial. */
  add(serial: number, state: State): number {
    if (this.waiting.push({ serial, state }) > MAX_UNANSWERED)
      this.forgotten = this.waiting.shift();
    this.anySent = true;
    return serial;
  }

  /** Uses up that one and the older ones. False if there is no such. */
  acknowledge(serial: number): boolean {
    const index = this.waiting.findIndex((it) => it.serial === serial);
    if (index >= 0) this.acknowledged = this.waiting.splice(0, index + 1).at(-1)?.state;
    // It cannot be told whether a serial from before those was ever sent.
    const isOld =
      index < 0 && this.forgotten !== undefined && ((this.forgotten.serial - serial) | 0) >= 0;
    if (isOld) this.acknowledged ??= this.forgotten?.state;
    return index >= 0 || isOld;
  }

  /** For an unmapped surface. An answer that is on its way stays valid. */
  restart(): void {
    this.anySent = false;
    this.acknowledged = undefined;
  }
}
