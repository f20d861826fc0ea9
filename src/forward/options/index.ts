// These types have an index of their own, so that `tsinput/testing` can name them without needing
// @types/node, as the rest of this folder does.

/**
 * A way into a running desktop. "libei" takes an EIS socket if one is named, and otherwise tries
 * "mutter" and "portal", which are the D-Bus services that hand out a libei connection.
 */
export type TargetName = "wayland" | "libei" | "mutter" | "portal" | "uinput";

/** Chooses the desktop that gets the input. */
export interface TargetOptions {
  /** By default it is the first of "wayland", "libei" and "uinput" that the desktop offers. */
  readonly target?: TargetName;
  /** A compositor's socket, in place of WAYLAND_DISPLAY. It implies the target "wayland". */
  readonly display?: string;
  /** An EIS server's socket, in place of LIBEI_SOCKET. It implies the target "libei". */
  readonly eisSocket?: string;
}
