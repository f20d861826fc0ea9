import type { DeviceRegistry } from "../../devices/index.js";
import {
  logError,
  messageOf,
  monotonicNow,
  resolvesTo,
  TsinputError,
  type Logger,
} from "../../system/index.js";
import { Connection, joinWords } from "../../wayland/index.js";
import {
  TsinputV1,
  TsinputV1Access,
  type TsinputDeviceV1,
} from "../../wayland/protocols/tsinput-v1.client.js";
import type { Platform, PlatformContext, PlatformMessage } from "../contract.js";
import { readDescription } from "./description.js";
import { RemoteDevice, type RemoteHost } from "./device.js";
import { runRemotely } from "./operation.js";

const RETRY_MS = { first: 50, longest: 1000 };
const REPLY_TIMEOUT_MS = 10_000;
/** A service whose clock differs from ours by more microseconds than this is replaying. */
const MAX_CLOCK_SKEW = 2_000_000;

/** Mirrors a service's devices. They are removed when it disconnects, and return with it. */
export class RemotePlatform implements Platform, RemoteHost {
  readonly registry: DeviceRegistry;
  readonly log: Logger;
  readonly ended: Promise<void>;
  private readonly devices = new Set<RemoteDevice>();
  private session: { connection: Connection; service?: TsinputV1 } | undefined;
  private access = 0;
  private locked = false;
  /** The time of the last event, if the service's clock is not ours. */
  private virtualNow: number | undefined;
  private retry: NodeJS.Timeout | undefined;
  private stopped = false;
  private finish: () => void = () => undefined;
  /** Operations run one after another, because the service limits how many a client has open. */
  private operations: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: PlatformContext,
    private readonly path: string,
  ) {
    ({ registry: this.registry, log: this.log } = context);
    this.ended = new Promise((resolve) => (this.finish = resolve));
  }

  get settingsRefusal(): string | undefined {
    if (!(this.access & TsinputV1Access.settings))
      return "the service does not allow this client settings";
    return this.locked ? "the session is locked" : undefined;
  }

  start(): Promise<void> {
    return this.connect();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.retry);
    this.session?.connection.close();
  }

  now(): number {
    return this.virtualNow ?? monotonicNow();
  }

  advanceClock(time: number): number {
    if (this.virtualNow !== undefined && time > this.virtualNow) this.virtualNow = time;
    return time;
  }

  remove(device: RemoteDevice, time?: number): void {
    this.devices.delete(device);
    this.registry.removeDevice(device, time);
  }

  operation(message: PlatformMessage): Promise<PlatformMessage> {
    const reply = this.operations.then(() => {
      const { connection, service } = this.session ?? {};
      if (!connection || !service)
        throw new TsinputError("DISCONNECTED", "The service is not running.");
      return runRemotely(connection, service, message);
    });
    this.operations = reply.catch(() => undefined);
    return reply;
  }

  private async connect(): Promise<void> {
    const connection = new Connection({
      socket: this.path,
      onError: (error) => logError(this.log, error),
    });
    const session: typeof this.session = (this.session = { connection });
    let timer: NodeJS.Timeout | undefined;
    let ready = false;
    try {
      await new Promise<void>((resolve, reject) => {
        timer = setTimeout(
          () =>
            reject(
              new TsinputError("DISCONNECTED", `The service on ${this.path} does not answer.`),
            ),
          REPLY_TIMEOUT_MS,
        );
        connection.onEnd((error) => {
          this.session = undefined;
          for (const device of [...this.devices]) this.remove(device);
          if (ready) this.onDisconnected(error);
          reject(error);
        });
        const onReady = (): void => {
          ready = true;
          resolve();
        };
        connection
          .roundtrip()
          .then(() => (session.service = this.subscribe(connection, onReady)))
          .catch(reject);
      });
    } catch (error) {
      connection.close();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  private subscribe(connection: Connection, onReady: () => void): TsinputV1 {
    let lockedAtStart = false;
    return connection.bind(TsinputV1, { version: 1 }).listen({
      hello: (hi, lo, platform, access) => {
        const time = joinWords(hi, lo);
        this.virtualNow =
          Math.abs(time - monotonicNow()) < MAX_CLOCK_SKEW && platform !== "replay"
            ? undefined
            : time;
        this.access = access;
        this.log.info(
          `The service's platform is ${platform}, and keys are ${access & TsinputV1Access.keys ? "shown" : "masked"}.`,
        );
      },
      device: (object) => this.add(object),
      lock: (locked) => this.setLocked((lockedAtStart = locked !== 0)),
      ready: () => {
        if (lockedAtStart)
          this.log.warn(
            "The session is locked or away, so the service shows its devices only afterwards.",
          );
        this.setLocked(lockedAtStart);
        onReady();
      },
      ended: () => {
        this.stopped = true;
        this.finish();
      },
    });
  }

  private setLocked(locked: boolean): void {
    if (locked !== this.locked) this.registry.noteLock((this.locked = locked));
  }

  private add(object: TsinputDeviceV1): void {
    const wanted = this.context.options.device as string[] | undefined;
    readDescription(object, (description, values, time) => {
      const node = description.node ?? "";
      if (wanted && !wanted.some((path) => path === node || resolvesTo(path, node)))
        return object.release();
      const device = new RemoteDevice(
        this.registry.describeDevice(description),
        object,
        values,
        this,
      );
      this.devices.add(device);
      this.registry.addDevice(device, this.advanceClock(time));
    });
  }

  private onDisconnected(error: Error): void {
    if (this.stopped) return;
    this.log.warn(`${messageOf(error)} Waiting for the service to come back.`);
    this.reconnectIn(RETRY_MS.first);
  }

  private reconnectIn(delay: number): void {
    if (this.stopped) return;
    this.retry = setTimeout(() => {
      this.connect().catch(() => this.reconnectIn(Math.min(2 * delay, RETRY_MS.longest)));
    }, delay);
  }
}
