#pragma once

#include <linux/input.h>

#include <utility>

#include "libinput/import-patcher.h"

struct libevdev;

namespace tsinput {

// Watches what libinput reads through libevdev, without changing it. libinput has no way to show
// raw events or the keys already down on a new device, and asking the kernel for the latter would
// discard the key events that libinput has yet to read.
class EvdevTap {
 public:
  // Routes this thread's libevdev calls to `tap`.
  class Scope {
   public:
    explicit Scope(EvdevTap* tap) : outer_(std::exchange(current_, tap)) {
      redirection().restore();
    }
    Scope(const Scope&) = delete;
    ~Scope() { current_ = outer_; }

   private:
    EvdevTap* outer_;
  };
  static EvdevTap* current() { return current_; }
  // Redirects libinput's imports on the first call. Throws CannotRedirect.
  static Redirection& redirection();
  static bool isKeyDown(const libevdev* evdev, unsigned code);

  virtual void onEvdevOpened(const libevdev* evdev) = 0;
  virtual void onEvdevEvent(const libevdev* evdev, const input_event& event) = 0;
  // Called when a read fails because the device was unplugged or its fd was revoked.
  virtual void onEvdevGone(const libevdev* evdev) = 0;

 protected:
  EvdevTap() { redirection(); }
  ~EvdevTap() = default;

 private:
  static inline thread_local EvdevTap* current_ = nullptr;
};

}  // namespace tsinput
