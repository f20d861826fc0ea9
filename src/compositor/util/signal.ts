/** A list of listeners, like libwayland's wl_signal. */
export class Signal<Args extends unknown[] = []> {
  private readonly listeners = new Set<(...args: Args) => void>();

  /** Returns a function that removes the listener. */
  on(listener: (...args: Args) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Calls every listener even if one throws, and then throws the first error. */
  emit(...args: Args): void {
    let errors: unknown[] | undefined;
    for (const listener of this.listeners) {
      try {
        listener(...args);
      } catch (error) {
        (errors ??= []).push(error);
      }
    }
    if (errors) throw errors[0];
  }
}
