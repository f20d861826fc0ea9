"""Grabs the XInput device with the given id until it is killed. The x11 package cannot do that."""

import signal
import sys
from ctypes import CDLL, c_int, c_ulong, c_void_p

ASYNC = 1

xlib, xi = CDLL("libX11.so.6"), CDLL("libXi.so.6")
xlib.XOpenDisplay.restype = c_void_p
display = c_void_p(xlib.XOpenDisplay(None))
device = int(sys.argv[1])
root, now, no_cursor = c_ulong(xlib.XDefaultRootWindow(display)), c_ulong(0), c_ulong(0)
# This is an XIEventMask whose mask is empty.
no_events = (c_int * 4)(device)
status = xi.XIGrabDevice(display, device, root, now, no_cursor, ASYNC, ASYNC, False, no_events)
print("grabbed" if status == 0 else f"refused: {status}", flush=True)
signal.pause()
