/** A server's view of one client's connection. */
export interface Client {
  /** The id of the client's process, as the kernel reported it when the client connected. */
  readonly pid: number;
  /** The user id that the client's process had when it connected. */
  readonly uid: number;
  /** The group id that the client's process had when it connected. */
  readonly gid: number;
  /**
   * Whether the server's `spawn` started the client's process, or with `descendants` an ancestor of
   * it.
   */
  readonly spawned: boolean;
  /**
   * Whether the client is connected. It turns false as soon as the server decides to disconnect it.
   */
  readonly alive: boolean;
  /**
   * Whether the client is far behind in reading. Hold back events that can wait, or it will be
   * disconnected.
   */
  readonly congested: boolean;
  /**
   * Adds a listener, which is called before the client's objects are destroyed. Returns a function
   * that removes it.
   */
  onDisconnect(listener: () => void): () => void;
  /** Disconnects the client. A `reason` is sent to it as a wl_display.error. */
  disconnect(reason?: string): void;
}
