/** Every recording's first frame is at this virtual time, which is 1000 s after boot. */
export const FIRST_FRAME_TIME = 1_000_000_000;

/** libinput uses this modalias on a computer that has no DMI. */
export const NO_DMI = "dmi:*";
