/** The look of the window that the wayland and x11 platforms open in order to get input. */
export const OWN_WINDOW = {
  title: "tsinput: the input of this window is being read",
  width: 640,
  height: 400,
  colour: 0xff2b4a66,
};
