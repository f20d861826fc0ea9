// A connection to an X server, with promises in place of the `x11` package's callbacks.
import { once } from "node:events";
import { createConnection, Socket } from "node:net";
import { hostname } from "node:os";
import type { Duplex } from "node:stream";
import { codeOf, messageOf, TsinputError } from "../system/index.js";
import {
  x11,
  type X11Callback,
  type X11Client,
  type X11Cookie,
  type X11Screen,
} from "./library.js";
import { connectLocally, LocalSocket } from "./local-socket.js";

const FIRST_TCP_PORT = 6000;
const HOST_TIMEOUT_SECONDS = 5;
/** The protocol defines the atoms up to this one. The others differ from server to server. */
const LAST_PREDEFINED_ATOM = 68;
const NO_COOKIE: X11Cookie = { name: "", data: "" };

/** A display's name, such as ":0", or a connected socket, which the connection takes over. */
type X11Target = { readonly display: string } | { readonly fd: number };

export class X11Connection<Client extends X11Client = X11Client> {
  /** Resolves after `close`, and rejects with DISCONNECTED if the server goes first. */
  readonly closed: Promise<void>;
  /** Receives the errors of requests that nobody waits for. */
  onError: (error: Error) => void = () => undefined;
  private readonly pending = new Set<(error: Error) => void>();
  private isClosing = false;

  constructor(
    readonly client: Client,
    readonly screen: X11Screen,
    /** A user may pause it, or see whether the server is behind in reading. */
    readonly stream: Duplex,
  ) {
    client.on("error", (error) => this.onError(error));
    this.closed = new Promise((resolve, reject) =>
      stream.once("close", () => {
        for (const fail of this.pending) fail(disconnected());
        if (this.isClosing) resolve();
        else reject(disconnected());
      }),
    );
    this.closed.catch(() => undefined);
  }

  /** Sends a request through `send`, and resolves with its reply. It rejects if the server goes. */
  request<Reply = void>(send: (callback: X11Callback<Reply>) => void): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.stream.destroyed) return reject(disconnected());
      send((error, reply) => {
        this.pending.delete(reject);
        if (error) reject(error);
        else resolve(reply);
        return true;
      });
      this.pending.add(reject);
    });
  }

  async atoms<Name extends string>(names: readonly Name[]): Promise<Record<Name, number>> {
    const entries = names.map(async (name) => [
      name,
      await this.request<number>((done) => this.client.InternAtom(false, name, done)),
    ]);
    return Object.fromEntries(await Promise.all(entries)) as Record<Name, number>;
  }

  /** Loads an extension by the package's name for it, and rejects if the server lacks it. */
  extension<Extension>(name: string): Promise<Extension> {
    return this.request((done) => this.client.require(name, done as X11Callback<unknown>));
  }

  /** Is like `extension`, but resolves with undefined if the server lacks it. */
  optionalExtension<Extension>(name: string): Promise<Extension | undefined> {
    return this.extension<Extension>(name).catch((error: unknown) => {
      if (this.stream.destroyed) throw error;
      return undefined;
    });
  }

  /** Resolves when the server has carried out every request so far. */
  async roundtrip(): Promise<void> {
    await this.request<unknown>((done) => this.client.GetInputFocus(done));
  }

  /** Whether requests can carry fds, as those of MIT-SHM do. */
  get passesFds(): boolean {
    return this.stream instanceof LocalSocket;
  }

  close(): void {
    this.isClosing = true;
    this.stream.destroy();
  }
}

const disconnected = (): TsinputError =>
  new TsinputError("DISCONNECTED", "The X server has closed the connection.");

/** The package would connect by itself, but it turns to TCP when a local socket is missing. */
function openDisplay(display: string): Duplex {
  const { host, displayNum } = x11().parseDisplay(display);
  if (host === "" || host === "unix") return new LocalSocket(connectLocally(displayNum));
  return createConnection({ host, port: FIRST_TCP_PORT + Number(displayNum), noDelay: true });
}

/** Waits until the stream is connected, since its peer's address selects the cookie. */
async function findCookie(display: string, stream: Duplex): Promise<X11Cookie> {
  const { displayNum } = x11().parseDisplay(display);
  const remote = stream instanceof Socket ? stream : undefined;
  if (remote) await once(remote, "connect");
  const { remoteAddress = "::1", remoteFamily } = remote ?? {};
  const isLoopback = ["127.0.0.1", "::1"].includes(remoteAddress);
  const [address, family] = isLoopback ? [hostname(), undefined] : [remoteAddress, remoteFamily];
  return new Promise<X11Cookie>((resolve) =>
    x11().findCookie(displayNum, address, family, (error, cookie) =>
      resolve(error ? NO_COOKIE : { name: cookie.authName, data: cookie.authData }),
    ),
  );
}

/** The package keeps one table of atoms for the whole process, but each server has its own. */
function forgetOtherServersAtoms(client: X11Client): void {
  const predefined = Object.entries(client.atoms).filter(([, id]) => id <= LAST_PREDEFINED_ATOM);
  client.atoms = Object.fromEntries(predefined);
  client.atom_names = Object.fromEntries(predefined.map(([name, id]) => [id, name]));
}

function setUp<Client extends X11Client>(options: {
  display: string;
  stream: Duplex;
  auth: X11Cookie;
}): Promise<X11Connection<Client>> {
  return new Promise((resolve, reject) => {
    // The package would not notice a stream that has closed while the cookie was being read.
    if (options.stream.destroyed) return reject(new Error("it hung up"));
    const client = x11().createClient(options, (error, setup): void => {
      if (error) return reject(error);
      const screen = setup.screen[Number(x11().parseDisplay(options.display).screenNum)];
      if (screen) resolve(new X11Connection(client as Client, screen, options.stream));
      else reject(new Error("it has no such screen"));
    });
    client.on("error", reject);
    client.on("connect", () => forgetOtherServersAtoms(client));
  });
}

/**
 * Connects to an X server. Rejects with SOCKET_UNAVAILABLE if there is none, if it refuses, or if it
 * does not answer within `timeoutSeconds`.
 */
export async function connectX11<Client extends X11Client = X11Client>(
  target: X11Target,
  timeoutSeconds?: number,
): Promise<X11Connection<Client>> {
  const display = "display" in target ? target.display : ":0";
  let opened: Duplex | undefined;
  let timer: NodeJS.Timeout | undefined;
  try {
    const stream = (opened = "fd" in target ? new Socket({ fd: target.fd }) : openDisplay(display));
    const cookie = "fd" in target ? Promise.resolve(NO_COOKIE) : findCookie(display, stream);
    return await new Promise((resolve, reject) => {
      const giveUp = (): void =>
        reject(new Error(`it gave no answer in ${timeoutSeconds} seconds`));
      if (timeoutSeconds !== undefined) timer = setTimeout(giveUp, 1000 * timeoutSeconds);
      stream.on("error", reject);
      cookie.then((auth) => setUp<Client>({ display, stream, auth })).then(resolve, reject);
    });
  } catch (cause) {
    opened?.destroy();
    const server = "display" in target ? `the X display ${display}` : "the X server";
    // Node's error for a host with several addresses has only a code.
    const reason = messageOf(cause).trim() || (codeOf(cause) ?? "");
    const message = `Cannot connect to ${server}: ${reason}.`;
    throw new TsinputError("SOCKET_UNAVAILABLE", message, { cause });
  } finally {
    clearTimeout(timer);
  }
}

/** Connects to the user's X server. A stale DISPLAY may name one that never answers. */
export const connectToHost = <Client extends X11Client>(
  display: string,
): Promise<X11Connection<Client>> => connectX11({ display }, HOST_TIMEOUT_SECONDS);
