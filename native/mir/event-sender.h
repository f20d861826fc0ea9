#pragma once

#include <mir/input/event_builder.h>
#include <mir/input/input_sink.h>
#include <mir/input/touchscreen_settings.h>

#include <map>
#include <optional>
#include <set>

namespace tsinput {

// Makes one device's events with Mir's EventBuilder, and gives them to its InputSink. It tracks
// what is held, because Mir sends its clients no releases when a device is removed.
class EventSender {
 public:
  // Without a time, Mir uses the present.
  using Time = std::optional<mir::input::EventBuilder::Timestamp>;
  // A position runs from 0 to 1 on each axis.
  using Position = mir::geometry::PointF;
  struct Scroll {
    bool stopped = false;
    float distance = 0;
    int v120 = 0;
  };

  EventSender(mir::input::InputSink& sink, mir::input::EventBuilder& builder)
      : sink_(sink), builder_(builder) {}

  void key(Time time, int code, bool pressed);
  void button(Time time, int code, bool pressed);
  void motion(Time time, mir::geometry::DisplacementF delta);
  void absoluteMotion(Time time, Position position);
  void scroll(Time time, MirPointerAxisSource source, Scroll horizontal, Scroll vertical);

  // Mir takes every contact in one event, so these three take effect at `touchFrame`.
  void touchDown(Time time, int id, Position position, const mir::input::TouchscreenSettings&);
  void touchMotion(int id, Position position, const mir::input::TouchscreenSettings&);
  void touchUp(Time time, int id);
  void touchFrame(Time time);

  void releaseAll();

 private:
  void sendButton(Time time, MirPointerButtons button, bool pressed);
  // Returns nothing while the touchscreen's output is off.
  std::optional<Position> toScene(Position position, const mir::input::TouchscreenSettings&) const;

  mir::input::InputSink& sink_;
  mir::input::EventBuilder& builder_;
  std::set<int> keys_;
  MirPointerButtons buttons_ = 0;
  std::optional<Position> lastPosition_;
  // The 120ths of a notch that have not yet made a whole one.
  int horizontalRemainder_ = 0;
  int verticalRemainder_ = 0;
  std::map<int, mir::events::TouchContact> contacts_;
};

}  // namespace tsinput
