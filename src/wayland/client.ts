/** A `Client` is a server's view of one connection. */
export interface Client {
  /** The process id comes from the kernel, as it was when the client connected. */
  readonly pid: number;
  /** This is the user id of the process when it connected. */
  readonly uid: number;
  /** This is the group id of the process when it connected. */
  readonly gid: number;
  /**
   * This is true if the server's `spawn` started this very process, or with `descendants` an
   * ancestor of it.
   */
  readonly spawned: boolean;
  /** This is false once the client has disconnected, or the server has decided to disconnect it. */
  readonly alive: boolean;
  /**
   * This is true while the client is far behind in reading. Hold back events that can wait, or it
   * will be disconnected.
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
