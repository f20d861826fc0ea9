import type { PlatformMessage } from "../platform/index.js";
import { codeOf, messageOf, system } from "../system/index.js";
import { chunksOf, fitText, ProtocolError } from "../wayland/index.js";
import {
  TsinputV1Error,
  type TsinputOperationV1,
  type TsinputV1,
} from "../wayland/protocols/tsinput-v1.server.js";
import type { Outbox } from "./outbox.js";

const LIMITS = { bytes: 1024 * 1024, fds: 16, operations: 16 };

const closeAll = (fds: number[]): void => fds.splice(0).forEach((fd) => system().close(fd));

/** One client's calls of the platform's own functions. */
export class Operations {
  private open = 0;

  constructor(
    private readonly service: TsinputV1,
    private readonly outbox: Outbox,
    private readonly perform: (message: PlatformMessage) => Promise<PlatformMessage>,
  ) {}

  begin(operation: TsinputOperationV1, type: string): void {
    const chunks: Uint8Array[] = [];
    const fds: number[] = [];
    let bytes = 0;
    let ran = false;
    const check = (): void => {
      if (ran)
        throw new ProtocolError(
          this.service,
          TsinputV1Error.finished,
          "the operation has been run",
        );
      if (this.open > LIMITS.operations || bytes > LIMITS.bytes || fds.length > LIMITS.fds)
        throw new ProtocolError(
          this.service,
          TsinputV1Error.limit,
          "too many operations, or too much in one",
        );
    };
    this.open++;
    operation.onDestroy(() => {
      if (ran) return;
      this.open--;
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
            this.open--;
            closeAll(fds);
          },
        );
      },
    });
  }

  private async run(operation: TsinputOperationV1, request: PlatformMessage): Promise<void> {
    const { outbox } = this;
    try {
      const reply = await this.perform(request);
      // At once, so that none is left open in the outbox of a client that goes.
      try {
        for (const fd of reply.fds) operation.sendFd(fd);
      } finally {
        closeAll([...reply.fds]);
      }
      for (const chunk of chunksOf(reply.data)) outbox.send(() => operation.sendData(chunk));
      outbox.send(() => operation.sendDone(fitText(reply.type)));
    } catch (error) {
      outbox.send(() =>
        operation.sendFailed(
          fitText(codeOf(error) ?? "UNSUPPORTED", 64),
          fitText(messageOf(error)),
        ),
      );
    }
  }
}
