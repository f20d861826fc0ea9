import { system, TsinputError, type ErrorCode } from "../../system/index.js";
import { chunksOf, type Connection } from "../../wayland/index.js";
import type { TsinputV1 } from "../../wayland/protocols/tsinput-v1.client.js";
import type { PlatformMessage } from "../contract.js";

const LIMITS = { bytes: 1024 * 1024, fds: 16 };

/** Runs a platform operation in the service, through a tsinput_operation_v1 object. */
export async function runRemotely(
  connection: Connection,
  service: TsinputV1,
  request: PlatformMessage,
): Promise<PlatformMessage> {
  if (request.data.length > LIMITS.bytes || request.fds.length > LIMITS.fds)
    throw new TsinputError(
      "INVALID_ARGUMENT",
      "An operation through the service takes at most 1 MiB and 16 fds.",
    );
  const operation = service.createOperation(request.type);
  const chunks: Uint8Array[] = [];
  const fds: number[] = [];
  let unregister = (): void => undefined;
  try {
    for (const fd of request.fds) operation.addFd(fd);
    for (const chunk of chunksOf(request.data)) {
      if (connection.congested) await connection.roundtrip();
      operation.addData(chunk);
    }
    return await new Promise((resolve, reject) => {
      unregister = connection.onEnd(() =>
        reject(new TsinputError("DISCONNECTED", "The service has gone.")),
      );
      operation.listen({
        data: (chunk) => chunks.push(chunk),
        fd: (fd) => fds.push(fd.take()),
        done: (type) => resolve({ type, data: Buffer.concat(chunks), fds: fds.splice(0) }),
        failed: (code, message) => reject(new TsinputError(code as ErrorCode, message)),
      });
      operation.run();
    });
  } finally {
    unregister();
    operation.destroy();
    for (const fd of fds) system().close(fd);
  }
}
