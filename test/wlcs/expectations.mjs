// docs/compositor.md has the reason for each.

/** A test may be skipped for lack of these. */
export const NOT_OFFERED = ["wl_shell", "zxdg_shell_v6", "gtk_primary_selection_device_manager"];

/** These must fail. */
export const FAILURES = [/SubsurfaceTest\.place_(above|below)_simple/, /frame_timestamp_increases/];
