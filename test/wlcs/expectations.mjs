// docs/compositor.md has the reason for each.

/** A test may be skipped for lack of these. */
export const NOT_OFFERED = [
  "wl_shell",
  "zxdg_shell_v6",
  "gtk_primary_selection_device_manager",
  "zwp_text_input_manager_v2",
];

/** Returns the tests that must fail in a version of wlcs. */
export const failuresIn = (version) => [
  /SubsurfaceTest\.place_(above|below)_simple/,
  version.startsWith("1.5.")
    ? /frame_timestamp_increases/
    : /text_input_enters_(grabbing_popup|parent_surface_after_child_destroyed)/,
];
