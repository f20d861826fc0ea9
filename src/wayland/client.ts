/** A server's view of one program that is connected to it. */
export interface Client {
  /** From the kernel, as they were when it connected. */
  readonly pid: number;
  readonly uid: number;
  readonly gid: number;
  /** Whether the server's `spawn` started this very process, or with `descendants` an ancestor of it. */
  readonly spawned: boolean;
  readonly alive: boolean;
  /** It is far behind in reading. Hold back what can wait, or it will be disconnected. */
  readonly congested: boolean;
  /** Called before its objects are destroyed. Returns a function that withdraws the listener. */
  onDisconnect(listener: () => void): () => void;
  /** With a `reason`, the client is told it as an error of the display. */
  disconnect(reason?: string): void;
}
