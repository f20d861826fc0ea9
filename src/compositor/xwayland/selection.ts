// Keeps the clipboard and the primary selection the same on both sides. X clients have the rights
// of one Wayland client: they read only while an X window has the keyboard, and never while locked.
import { system } from "../../system/index.js";
import type { ReceivedFd } from "../../wayland/index.js";
import type { Core } from "../frontend/core.js";
import type { Selection, SelectionSource } from "../input/selection.js";
import { Signal } from "../util/signal.js";
import { coalesced, type WmConnection } from "./connection.js";
import { CURRENT_TIME, haveSameClient, NONE, wordsOf, type XEvent } from "./protocol.js";
import { convertSelection, openForWriting, writePieces } from "./receive-selection.js";
import { Reply, sendData } from "./send-selection.js";
import { MAX_TARGETS, targetsFor, typesFor, type Conversion } from "./targets.js";
import { Transfer, Transfers } from "./transfer.js";

/** This selects a new owner, and the end of the owner's window or client. */
const ALL_OWNER_CHANGES = 7;

interface XFixes {
  SelectSelectionInput(window: number, selection: number, mask: number): void;
}

/** An X client's selection, as a source for Wayland clients. */
interface ImportedSource extends SelectionSource {
  readonly destroyed: Signal;
}

class SelectionBridge {
  private readonly incoming: Transfers;
  private readonly outgoing: Transfers;
  private readonly targets = new WeakMap<SelectionSource, ReturnType<typeof targetsFor>>();
  private readonly importSoon: () => void;
  private imported: ImportedSource | undefined;
  /** The X side has caught up with this source: it offers it, or has been changed since. */
  private mirrored: SelectionSource | undefined;
  /** This X owner's targets have yet to be read. */
  private newOwner: XEvent<"XFixesSelectionNotify"> | undefined;
  private targetsTransfer: Transfer | undefined;
  /** Requests take turns, since an owner such as xclip drops those that come during a transfer. */
  private nextTurn = Promise.resolve();
  private ownedSince = CURRENT_TIME;

  constructor(
    private readonly connection: WmConnection,
    private readonly core: Core,
    private readonly selection: Selection,
    private readonly atom: number,
  ) {
    this.incoming = new Transfers(connection);
    this.outgoing = new Transfers(connection);
    this.importSoon = coalesced(connection, () => this.importSelection());
    const exportSoon = (): void => connection.runOrDefer(this.exportSelection);
    const stops = [
      connection.events.on((event) => {
        if (!("selection" in event) || event.selection !== atom || event.isSynthetic) return;
        if (event.name === "XFixesSelectionNotify") this.handleOwnerChange(event);
        if (event.name === "SelectionRequest") this.handleRequest(new Reply(connection, event));
      }),
      selection.changed.on(() => {
        this.cancelImport();
        exportSoon();
      }),
      core.input.keyboard.focusChanged.on(exportSoon),
      core.lock.engaging.on(() => this.endTransfers()),
    ];
    connection.closed.on(() => {
      for (const stop of stops) stop();
      this.endTransfers();
      this.imported?.destroyed.emit();
    });
  }

  private get hasKeyboard(): boolean {
    const { lock, input, xwayland } = this.core;
    const client = input.keyboard.focus?.client;
    return !lock.locked && client !== undefined && xwayland?.owns(client) === true;
  }

  private endTransfers(): void {
    this.cancelImport();
    this.incoming.endAll();
    this.outgoing.endAll();
  }

  private cancelImport(): void {
    this.newOwner = undefined;
    this.targetsTransfer?.end();
  }

  /** This waits for the keyboard, so that X clients do not even learn when something is copied. */
  private readonly exportSelection = (): void => {
    const { client, ownWindow } = this.connection;
    const { source } = this.selection;
    if (!this.hasKeyboard || source === this.mirrored) return;
    this.mirrored = source;
    client.SetSelectionOwner(source ? ownWindow : NONE, this.atom, CURRENT_TIME);
  };

  private handleOwnerChange(event: XEvent<"XFixesSelectionNotify">): void {
    const { imported } = this;
    this.cancelImport();
    this.imported = undefined;
    if (this.mirrored === imported) this.mirrored = undefined;
    imported?.destroyed.emit();
    if (event.owner === this.connection.ownWindow) this.ownedSince = event.selectionTimestamp;
    else if (event.owner === NONE) {
      this.mirrored = undefined;
      this.exportSelection();
    } else {
      // While locked this is undefined, so the unlock brings the Wayland side's selection back.
      this.mirrored = this.selection.source;
      if (this.core.lock.locked) return;
      this.newOwner = event;
      this.importSoon();
    }
  }

  private async importSelection(): Promise<void> {
    const { connection, newOwner, atom: selection } = this;
    if (!newOwner) return;
    const time = newOwner.selectionTimestamp;
    const transfer = (this.targetsTransfer = new Transfer(connection));
    let naming: ReturnType<typeof typesFor> | undefined;
    try {
      const request = { selection, target: connection.atoms.TARGETS, time };
      const { value } = await convertSelection(connection, transfer, request).next();
      const targets = Buffer.isBuffer(value) ? wordsOf({ format: 32, data: value }) : [];
      naming = typesFor(connection, targets.slice(0, MAX_TARGETS));
      this.offer(await transfer.step(naming), time);
    } finally {
      transfer.end();
      // The next owner waits for these answers, or a flood of owners would pile requests up.
      await naming;
    }
  }

  private offer(types: ReadonlyMap<string, Conversion<number>>, time: number): void {
    const destroyed = new Signal();
    this.imported = {
      destroyed,
      types: new Set(types.keys()),
      // The X owner loses the selection when its successor is exported.
      object: { sendCancelled: () => undefined, onDestroy: (listener) => destroyed.on(listener) },
      send: (type, file) => this.receive(types.get(type), time, file),
    };
    this.mirrored = this.imported;
    this.selection.set(this.imported);
  }

  private receive(
    conversion: Conversion<number> | undefined,
    time: number,
    file: ReceivedFd,
  ): void {
    const { connection, atom: selection } = this;
    if (!conversion) return;
    this.incoming.start(async (transfer) => {
      const fd = openForWriting(file.fd);
      if (fd === undefined) return;
      transfer.onEnd(() => system().close(fd));
      const turn = this.nextTurn;
      this.nextTurn = turn.then(() => transfer.endedOrStalled());
      await transfer.step(turn);
      const request = { selection, target: conversion.from, time };
      const pieces = convertSelection(connection, transfer, request);
      await writePieces(transfer, fd, pieces, conversion.isLatin1 === true);
    });
  }

  private handleRequest(reply: Reply): void {
    const { root, ownWindow } = this.connection;
    const { source } = this.selection;
    // Selecting a requestor's events would replace those that we need of these windows.
    const isOurs = reply.window === root || haveSameClient(reply.window, ownWindow);
    const isStarted =
      source !== undefined &&
      source !== this.imported &&
      this.hasKeyboard &&
      !isOurs &&
      this.outgoing.start((transfer) => this.answer(transfer, reply, source));
    if (!isStarted) reply.refuse();
  }

  private async answer(transfer: Transfer, reply: Reply, source: SelectionSource): Promise<void> {
    const { connection } = this;
    const { TARGETS, TIMESTAMP, ATOM, INTEGER } = connection.atoms;
    const { target } = reply.request;
    transfer.onEnd(() => reply.refuse());
    const interning = this.targets.get(source) ?? targetsFor(connection, source.types);
    this.targets.set(source, interning);
    const targets = await transfer.step(interning);
    const conversion = targets.get(target);
    if (target === TARGETS) reply.send(ATOM, [TARGETS, TIMESTAMP, ...targets.keys()]);
    else if (target === TIMESTAMP) reply.send(INTEGER, [this.ownedSince]);
    else if (conversion && source === this.selection.source)
      await sendData(connection, transfer, reply, source, conversion);
  }
}

/** The bridges last until the connection closes. */
export async function bridgeSelections(connection: WmConnection, core: Core): Promise<void> {
  const { atoms, ownWindow } = connection;
  const fixes = await connection.x11.extension<XFixes>("fixes");
  for (const [selection, atom] of [
    [core.selections.clipboard, atoms.CLIPBOARD],
    [core.selections.primary, atoms.PRIMARY],
  ] as const) {
    fixes.SelectSelectionInput(ownWindow, atom, ALL_OWNER_CHANGES);
    new SelectionBridge(connection, core, selection, atom);
  }
}
