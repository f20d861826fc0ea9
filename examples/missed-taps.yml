# libinput record
# Scripted, not recorded from hardware. Five taps, of which three are too light and one is too slow.
version: 1
ndevices: 1
devices:
- node: /dev/input/event0
  evdev:
    name: "Scripted Touchpad"
    id: [17, 2, 152, 1]
    codes:
      1: [272, 325, 328, 330, 333, 334, 335]
      3: [0, 1, 24, 47, 53, 54, 55, 57, 58]
    absinfo:
      0: [0, 4000, 0, 0, 40]
      1: [0, 2800, 0, 0, 40]
      47: [0, 4, 0, 0, 0]
      53: [0, 4000, 0, 0, 40]
      54: [0, 2800, 0, 0, 40]
      55: [0, 2, 0, 0, 0]
      57: [0, 65535, 0, 0, 0]
      24: [0, 255, 0, 0, 0]
      58: [0, 255, 0, 0, 0]
    properties: [0, 2]
  events:
  - evdev:
    - [0, 0, 3, 47, 0] # ABS_MT_SLOT
    - [0, 0, 3, 57, 0] # ABS_MT_TRACKING_ID
    - [0, 0, 3, 53, 2000] # ABS_MT_POSITION_X
    - [0, 0, 3, 54, 1200] # ABS_MT_POSITION_Y
    - [0, 0, 3, 0, 2000] # ABS_X
    - [0, 0, 3, 1, 1200] # ABS_Y
    - [0, 0, 3, 58, 42] # ABS_MT_PRESSURE
    - [0, 0, 3, 24, 42] # ABS_PRESSURE
    - [0, 0, 1, 330, 1] # BTN_TOUCH
    - [0, 0, 1, 325, 1] # BTN_TOOL_FINGER
    - [0, 0, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [0, 15000, 3, 58, 44] # ABS_MT_PRESSURE
    - [0, 15000, 3, 24, 44] # ABS_PRESSURE
    - [0, 15000, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [0, 30000, 3, 57, -1] # ABS_MT_TRACKING_ID
    - [0, 30000, 3, 58, 0] # ABS_MT_PRESSURE
    - [0, 30000, 3, 24, 0] # ABS_PRESSURE
    - [0, 30000, 1, 330, 0] # BTN_TOUCH
    - [0, 30000, 1, 325, 0] # BTN_TOOL_FINGER
    - [0, 30000, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [1, 0, 3, 47, 0] # ABS_MT_SLOT
    - [1, 0, 3, 57, 1] # ABS_MT_TRACKING_ID
    - [1, 0, 3, 53, 2000] # ABS_MT_POSITION_X
    - [1, 0, 3, 54, 1200] # ABS_MT_POSITION_Y
    - [1, 0, 3, 0, 2000] # ABS_X
    - [1, 0, 3, 1, 1200] # ABS_Y
    - [1, 0, 3, 58, 22] # ABS_MT_PRESSURE
    - [1, 0, 3, 24, 22] # ABS_PRESSURE
    - [1, 0, 1, 330, 1] # BTN_TOUCH
    - [1, 0, 1, 325, 1] # BTN_TOOL_FINGER
    - [1, 0, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [1, 15000, 3, 58, 24] # ABS_MT_PRESSURE
    - [1, 15000, 3, 24, 24] # ABS_PRESSURE
    - [1, 15000, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [1, 30000, 3, 57, -1] # ABS_MT_TRACKING_ID
    - [1, 30000, 3, 58, 0] # ABS_MT_PRESSURE
    - [1, 30000, 3, 24, 0] # ABS_PRESSURE
    - [1, 30000, 1, 330, 0] # BTN_TOUCH
    - [1, 30000, 1, 325, 0] # BTN_TOOL_FINGER
    - [1, 30000, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [2, 0, 3, 47, 0] # ABS_MT_SLOT
    - [2, 0, 3, 57, 2] # ABS_MT_TRACKING_ID
    - [2, 0, 3, 53, 2000] # ABS_MT_POSITION_X
    - [2, 0, 3, 54, 1200] # ABS_MT_POSITION_Y
    - [2, 0, 3, 0, 2000] # ABS_X
    - [2, 0, 3, 1, 1200] # ABS_Y
    - [2, 0, 3, 58, 20] # ABS_MT_PRESSURE
    - [2, 0, 3, 24, 20] # ABS_PRESSURE
    - [2, 0, 1, 330, 1] # BTN_TOUCH
    - [2, 0, 1, 325, 1] # BTN_TOOL_FINGER
    - [2, 0, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [2, 15000, 3, 58, 22] # ABS_MT_PRESSURE
    - [2, 15000, 3, 24, 22] # ABS_PRESSURE
    - [2, 15000, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [2, 30000, 3, 57, -1] # ABS_MT_TRACKING_ID
    - [2, 30000, 3, 58, 0] # ABS_MT_PRESSURE
    - [2, 30000, 3, 24, 0] # ABS_PRESSURE
    - [2, 30000, 1, 330, 0] # BTN_TOUCH
    - [2, 30000, 1, 325, 0] # BTN_TOOL_FINGER
    - [2, 30000, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [3, 0, 3, 47, 0] # ABS_MT_SLOT
    - [3, 0, 3, 57, 3] # ABS_MT_TRACKING_ID
    - [3, 0, 3, 53, 2000] # ABS_MT_POSITION_X
    - [3, 0, 3, 54, 1200] # ABS_MT_POSITION_Y
    - [3, 0, 3, 0, 2000] # ABS_X
    - [3, 0, 3, 1, 1200] # ABS_Y
    - [3, 0, 3, 58, 44] # ABS_MT_PRESSURE
    - [3, 0, 3, 24, 44] # ABS_PRESSURE
    - [3, 0, 1, 330, 1] # BTN_TOUCH
    - [3, 0, 1, 325, 1] # BTN_TOOL_FINGER
    - [3, 0, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [3, 150000, 3, 58, 46] # ABS_MT_PRESSURE
    - [3, 150000, 3, 24, 46] # ABS_PRESSURE
    - [3, 150000, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [3, 300000, 3, 57, -1] # ABS_MT_TRACKING_ID
    - [3, 300000, 3, 58, 0] # ABS_MT_PRESSURE
    - [3, 300000, 3, 24, 0] # ABS_PRESSURE
    - [3, 300000, 1, 330, 0] # BTN_TOUCH
    - [3, 300000, 1, 325, 0] # BTN_TOOL_FINGER
    - [3, 300000, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [4, 0, 3, 47, 0] # ABS_MT_SLOT
    - [4, 0, 3, 57, 4] # ABS_MT_TRACKING_ID
    - [4, 0, 3, 53, 2000] # ABS_MT_POSITION_X
    - [4, 0, 3, 54, 1200] # ABS_MT_POSITION_Y
    - [4, 0, 3, 0, 2000] # ABS_X
    - [4, 0, 3, 1, 1200] # ABS_Y
    - [4, 0, 3, 58, 24] # ABS_MT_PRESSURE
    - [4, 0, 3, 24, 24] # ABS_PRESSURE
    - [4, 0, 1, 330, 1] # BTN_TOUCH
    - [4, 0, 1, 325, 1] # BTN_TOOL_FINGER
    - [4, 0, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [4, 15000, 3, 58, 26] # ABS_MT_PRESSURE
    - [4, 15000, 3, 24, 26] # ABS_PRESSURE
    - [4, 15000, 0, 0, 0] # SYN_REPORT
  - evdev:
    - [4, 30000, 3, 57, -1] # ABS_MT_TRACKING_ID
    - [4, 30000, 3, 58, 0] # ABS_MT_PRESSURE
    - [4, 30000, 3, 24, 0] # ABS_PRESSURE
    - [4, 30000, 1, 330, 0] # BTN_TOUCH
    - [4, 30000, 1, 325, 0] # BTN_TOOL_FINGER
    - [4, 30000, 0, 0, 0] # SYN_REPORT
