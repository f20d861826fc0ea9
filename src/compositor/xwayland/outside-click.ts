// An X menu closes when its pointer grab is sent a click outside it, but Xwayland gets only the
// clicks on X windows. For any other, the window manager clicks on the root window instead.
import type { Core } from "../frontend/core.js";
import { minus, type Point } from "../util/geometry.js";
import type { WmConnection } from "./connection.js";
import { limitPosition, rootOrigin } from "./limits.js";
import { CURRENT_TIME, NONE } from "./protocol.js";

const FakeEvent = { buttonPress: 4, buttonRelease: 5, motion: 6 } as const;
const LEFT_BUTTON = 1;
const ABSOLUTE = 0;

interface XTest {
  FakeInput(type: number, detail: number, time: number, root: number, x: number, y: number): void;
}

/** Returns a corner of an output that no X window covers. The real position is not X's to know. */
async function uncoveredCorner(
  { x11, client, root }: WmConnection,
  { scene }: Core,
): Promise<Point | undefined> {
  const corners = scene.outputs
    .flatMap(({ area: { x, y, width, height } }) =>
      [y, y + height - 1].flatMap((y) => [x, x + width - 1].map((x) => ({ x, y }))),
    )
    .map((corner) => limitPosition(minus(corner, rootOrigin(scene))));
  const answers = await Promise.all(
    corners.map(({ x, y }) =>
      x11.request<{ child: number }>((done) => client.TranslateCoordinates(root, root, x, y, done)),
    ),
  );
  return corners.find((_, index) => answers[index]?.child === NONE);
}

export async function clickOutside(connection: WmConnection, core: Core): Promise<void> {
  const { x11, client, root } = connection;
  const isLocked = (): boolean => core.lock.locked;
  const xtest = await x11.extension<XTest>("xtest");
  const corner = await uncoveredCorner(connection, core);
  if (!corner || isLocked()) return;
  const fake = (type: number, detail: number): void =>
    xtest.FakeInput(type, detail, CURRENT_TIME, root, corner.x, corner.y);
  fake(FakeEvent.motion, ABSOLUTE);
  // A grab may confine the pointer, and the user may have moved it since.
  const at = await x11.request<{ child: number }>((done) => client.QueryPointer(root, done));
  if (at.child !== NONE || isLocked()) return;
  fake(FakeEvent.buttonPress, LEFT_BUTTON);
  fake(FakeEvent.buttonRelease, LEFT_BUTTON);
}
