// A drag of wl_data_device, from its start to the drop, with the negotiation of actions.
import { ProtocolError } from "../../wayland/index.js";
import {
  WlDataDeviceManagerDndAction,
  WlDataOfferError,
  type WlDataDevice,
  type WlDataOffer,
  type WlDataSource,
} from "../../wayland/protocols/wayland.server.js";
import type { ResourceList } from "../clients/resource-list.js";
import type { Core } from "./core.js";
import { minus, ORIGIN, plus, type Point } from "../util/geometry.js";
import type { Grab } from "../input/grab.js";
import type { Surface } from "../scene/surface.js";
import { Source } from "./selection.js";
import { nextSerial } from "../clients/serials.js";

const { copy, move, ask } = WlDataDeviceManagerDndAction;
export const ALL_ACTIONS = copy | move | ask;
const ACTIONS_SINCE = 3;

export class DragSource extends Source<WlDataSource> {
  actions: number | undefined;

  /** Reports that the drag has failed. Before version 3, `cancelled` was only for the clipboard. */
  fail(): void {
    if (this.object.version >= ACTIONS_SINCE) this.object.sendCancelled();
  }
}

/** Tracks a drag from entering one surface: what its client has accepted, and how the drop ends. */
class DropTarget {
  private state: "over" | "dropped" | "ended" = "over";
  private accepted = false;
  private action = 0;
  /** The drop was made with the action `ask`, so the target chooses the final one afterwards. */
  private asks = false;
  private finisher: WlDataOffer | undefined;

  constructor(
    private readonly source: DragSource,
    private readonly lock: Core["lock"],
  ) {}

  offerTo(device: WlDataDevice): WlDataOffer {
    const { source } = this;
    const offer = device.sendDataOffer();
    const protocolError = (name: keyof typeof WlDataOfferError, message: string): ProtocolError =>
      new ProtocolError(offer, WlDataOfferError[name], message);
    for (const type of source.types) offer.sendOffer(type);
    offer.sendSourceActions(source.actions ?? copy);
    offer.handle({
      accept: (_serial, type) => {
        if (this.state === "ended") return;
        this.accepted = type !== null;
        this.finisher = offer;
        if (!source.object.client.congested)
          source.object.sendTarget(type !== null && source.types.has(type) ? type : null);
      },
      receive: (type, file) =>
        this.state !== "ended" && !this.lock.locked && source.send(type, file),
      setActions: (actions, preferred) => {
        if (actions > ALL_ACTIONS)
          throw protocolError("invalidActionMask", `${actions} is no set of actions`);
        if ((preferred & (preferred - 1)) !== 0 || (preferred & ~actions) !== 0)
          throw protocolError("invalidAction", "the preferred action must be one of those");
        this.negotiate(offer, actions, preferred);
      },
      finish: () => {
        if (this.state !== "dropped" || !this.accepted || this.action === 0 || this.action === ask)
          throw protocolError("invalidFinish", "there is no drop to finish");
        this.state = "ended";
        if (this.asks) source.object.sendAction(this.action);
        source.object.sendDndFinished();
      },
    });
    offer.onDestroy(() => {
      if (this.state !== "dropped" || offer !== this.finisher) return;
      this.state = "ended";
      if (offer.version < ACTIONS_SINCE) source.object.sendDndFinished();
      else source.fail();
    });
    if (offer.version < ACTIONS_SINCE) {
      this.finisher ??= offer;
      this.negotiate(offer, copy, copy);
    }
    return offer;
  }

  /** Takes the drop. Returns false if the target has not accepted it. */
  drop(): boolean {
    // Before version 3, `accept` was only feedback.
    const isOld = this.finisher !== undefined && this.finisher.version < ACTIONS_SINCE;
    if (this.finisher?.alive !== true || !(this.accepted || isOld) || this.action === 0)
      return false;
    this.state = "dropped";
    this.asks = this.action === ask;
    return true;
  }

  leave(): void {
    if (this.state !== "over") return;
    this.state = "ended";
    if (this.accepted) this.source.object.sendTarget(null);
    if (this.action !== 0) this.source.object.sendAction(0);
  }

  private negotiate(offer: WlDataOffer, actions: number, preferred: number): void {
    const both = actions & (this.source.actions ?? copy);
    const action = both & preferred || both & -both;
    if (this.state === "dropped" && this.asks) this.action = action;
    if (this.state !== "over" || action === this.action) return;
    this.action = action;
    offer.sendAction(action);
    if (!this.source.object.client.congested) this.source.object.sendAction(action);
  }
}

interface DragParts {
  /** A drag without a source is offered only to its own client. */
  readonly source: DragSource | undefined;
  readonly icon: Surface | undefined;
  readonly owner: WlDataDevice;
  readonly devices: ResourceList<WlDataDevice>;
}

export class Drag implements Grab {
  private target: Surface | undefined;
  private local = ORIGIN;
  private dropTarget: DropTarget | undefined;
  private at = ORIGIN;
  private iconOffset = ORIGIN;
  private readonly stopWatching: () => void;

  constructor(
    private readonly core: Core,
    private readonly parts: DragParts,
  ) {
    const { source, owner, icon } = parts;
    this.stopWatching = (source?.object ?? owner).onDestroy(() => core.input.cancelGrabs());
    if (!icon) return;
    icon.role = {
      committed: (offset) => {
        this.iconOffset = plus(this.iconOffset, offset);
        this.showIcon(icon);
      },
    };
  }

  move(at: Point, time: number): void {
    const { source, owner, icon } = this.parts;
    this.at = at;
    this.showIcon(icon);
    const under = this.core.scene.at(at);
    const target = source || under?.surface.client === owner.client ? under : undefined;
    const local = target ? minus(at, target) : ORIGIN;
    if (target?.surface !== this.target) this.moveTo(target?.surface, local);
    else if (
      (local.x !== this.local.x || local.y !== this.local.y) &&
      this.target?.client.congested === false
    )
      for (const it of this.listeners()) it.sendMotion(time, local.x, local.y);
    this.local = local;
  }

  drop(): void {
    if (this.parts.source && this.dropTarget?.drop() !== true) return this.cancel();
    for (const it of this.listeners()) it.sendDrop();
    // Chromium ends its drag at this event, and would ignore a drop that came after it.
    this.parts.source?.object.sendDndDropPerformed();
    this.end();
  }

  cancel(): void {
    this.end();
    this.parts.source?.fail();
  }

  private end(): void {
    this.moveTo(undefined, ORIGIN);
    this.stopWatching();
    if (this.parts.icon) this.parts.icon.role = undefined;
    this.showIcon(undefined);
  }

  private moveTo(surface: Surface | undefined, { x, y }: Point): void {
    for (const it of this.listeners()) it.sendLeave();
    this.dropTarget?.leave();
    this.target = surface;
    this.dropTarget =
      surface && this.parts.source && new DropTarget(this.parts.source, this.core.lock);
    if (!surface) return;
    for (const it of this.listeners())
      it.sendEnter(
        nextSerial(it.client),
        surface.object,
        x,
        y,
        this.dropTarget?.offerTo(it) ?? null,
      );
  }

  private showIcon(surface: Surface | undefined): void {
    const { scene } = this.core;
    scene.dragIcon = surface && { surface, ...plus(this.at, this.iconOffset) };
    scene.moveCursor(scene.cursor);
  }

  private listeners(): readonly WlDataDevice[] {
    return this.parts.devices.of(this.target?.client);
  }
}
