import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { openInput } from "../platform/index.js";
import { createService } from "../service/index.js";
import { runtimeFolder, type Logger } from "../system/index.js";
import { WaylandServer, type Client } from "../wayland/index.js";

interface RecordingOptions {
  readonly speed: number;
  /** How many seconds after the module connects the recording starts or continues. */
  readonly delay: number;
  readonly logger: Logger;
}

interface RecordingService {
  readonly socket: string;
  /** Resolves when the last event has been sent, and rejects if the replay fails. */
  readonly ended: Promise<void>;
  close(): Promise<void>;
}

/** Serves a recording on a private socket. It plays only while the module is connected. */
export async function serveRecording(
  recording: string,
  { speed, delay, logger }: RecordingOptions,
): Promise<RecordingService> {
  let timer: NodeJS.Timeout | undefined;
  function onClient(client: Client): void {
    clearTimeout(timer);
    timer = setTimeout(() => input.resume(), 1000 * delay);
    client.onDisconnect(() => {
      clearTimeout(timer);
      // The service resumes the input if it was waiting for this client, so this must come after.
      timer = setTimeout(() => input.pause());
      input.pause();
    });
  }
  const access = (): object => ({ keys: true, settings: true });
  const sink = createService({ access, onClient, waitForClients: true, logger });
  const input = await openInput({ recording, options: { speed }, sink, logger });
  input.pause();

  const server = new WaylandServer({ logger });
  let folder: string | undefined;
  async function close(): Promise<void> {
    clearTimeout(timer);
    server.close();
    await input.close();
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  }
  try {
    server.addExtension(sink);
    folder = mkdtempSync(path.join(runtimeFolder() ?? tmpdir(), "tsinput-mir-"));
    const socket = server.listen(path.join(folder, "socket"));
    return { socket, ended: input.closed.then(() => sink.end()), close };
  } catch (error) {
    await close();
    throw error;
  }
}
