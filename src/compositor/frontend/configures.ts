/** Older configures are forgotten, so that a client which never answers costs no memory. */
const MAX_UNANSWERED = 256;

/** Tracks the configure events of one surface until the client acknowledges them. */
export class Configures<State> {
  /** This is the state that the client acknowledged last. */
  acknowledged: State | undefined;
  anySent = false;
  private waiting: { readonly serial: number; readonly state: State }[] = [];

  private forgotten: { readonly serial: number; readonly state: State } | undefined;

  get settled(): boolean {
    return this.waiting.length === 0;
  }

  /** Records a configure that is being sent, and returns its serial. */
  add(serial: number, state: State): number {
    if (this.waiting.push({ serial, state }) > MAX_UNANSWERED)
      this.forgotten = this.waiting.shift();
    this.anySent = true;
    return serial;
  }

  /** Consumes the configure with that serial and all older ones. Returns false if there is none. */
  acknowledge(serial: number): boolean {
    const index = this.waiting.findIndex((it) => it.serial === serial);
    if (index >= 0) this.acknowledged = this.waiting.splice(0, index + 1).at(-1)?.state;
    // A serial from before the remembered ones cannot be checked, so it is accepted.
    const isOld =
      index < 0 && this.forgotten !== undefined && ((this.forgotten.serial - serial) | 0) >= 0;
    if (isOld) this.acknowledged ??= this.forgotten?.state;
    return index >= 0 || isOld;
  }

  /**
   * Resets the sequence when the surface is unmapped. An acknowledgement that is in flight stays
   * valid.
   */
  restart(): void {
    this.anySent = false;
    this.acknowledged = undefined;
  }
}
