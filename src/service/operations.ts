import type { PlatformMessage } from "../platform/index.js";
import { codeOf, messageOf, system } from "../system/index.js";
import { chunksOf, fitText, ProtocolError } from "../wayland/index.js";
import {
  TsinputV1Error,
  type TsinputOperationV1,
  type TsinputV1,
} from "../wayland/protocols/tsinput-v1.server.js";
import type { SendQueue } from "./send-queue.js";

const LIMITS = { bytes: 1024 * 1024, fds: 16, operations: 16 };

const closeAll = (fds: number[]): void => fds.splice(0).forEach((fd) => system().close(fd));

/**
 * Implements `tsinput_operation_v1` for one client: collects each request, runs it on the platform,
 * and sends the reply.
 */
export class Operations {
  /** The number of operations that are being collected or run. */
  private pending = 0;

  constructor(
    private readonly service: TsinputV1,
    private readonly queue: SendQueue,
    private readonly perform: (message: PlatformMessage) => Promise<PlatformMessage>,
  ) {}

  begin(operation: TsinputOperationV1, type: string): void {
    const chunks: Uint8Array[] = [];
    const fds: number[] = [];
    let bytes = 0;
    let ran = false;
    const fail = (code: number, message: string): never => {
      throw new ProtocolError(this.service, code, message);
    };
    const check = (): void => {
      if (ran) fail(TsinputV1Error.finished, "the operation has been run");
      if (this.pending > LIMITS.operations || bytes > LIMITS.bytes || fds.length > LIMITS.fds)
        fail(TsinputV1Error.limit, "too many operations, or too much in one");
    };
    this.pending++;
    operation.onDestroy(() => {
      if (ran) return;
      this.pending--;
      closeAll(fds);
    });
    check();
    operation.handle({
      addData(data) {
        if (data.length > 0) chunks.push(data);
        bytes += Math.max(data.length, 64);
        check();
      },
      addFd(fd) {
        check();
        fds.push(fd.take());
        check();
      },
      run: () => {
        check();
        ran = true;
        void this.run(operation, { type, data: Buffer.concat(chunks.splice(0)), fds }).finally(
          () => {
            this.pending--;
            closeAll(fds);
          },
        );
      },
    });
  }

  private async run(operation: TsinputOperationV1, request: PlatformMessage): Promise<void> {
    const { queue } = this;
    try {
      const reply = await this.perform(request);
      // The fds bypass the queue, so that none is left open in it if the client disconnects.
      try {
        for (const fd of reply.fds) operation.sendFd(fd);
      } finally {
        closeAll([...reply.fds]);
      }
      for (const chunk of chunksOf(reply.data)) queue.send(() => operation.sendData(chunk));
      queue.send(() => operation.sendDone(fitText(reply.type)));
    } catch (error) {
      queue.send(() =>
        operation.sendFailed(
          fitText(codeOf(error) ?? "UNSUPPORTED", 64),
          fitText(messageOf(error)),
        ),
      );
    }
  }
}
