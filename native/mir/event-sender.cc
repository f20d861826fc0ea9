#include "event-sender.h"

#include <linux/input-event-codes.h>

#include <vector>

namespace tsinput {
namespace {

MirPointerButtons toMirButton(int code) {
  static const std::map<int, MirPointerButton> buttons{
      {BTN_LEFT, mir_pointer_button_primary},    {BTN_RIGHT, mir_pointer_button_secondary},
      {BTN_MIDDLE, mir_pointer_button_tertiary}, {BTN_SIDE, mir_pointer_button_side},
      {BTN_EXTRA, mir_pointer_button_extra},     {BTN_FORWARD, mir_pointer_button_forward},
      {BTN_BACK, mir_pointer_button_back},       {BTN_TASK, mir_pointer_button_task}};
  const auto found = buttons.find(code);
  return found == buttons.end() ? 0 : found->second;
}

template <typename Axis>
Axis toMirAxis(EventSender::Scroll scroll, int& remainder) {
  const int64_t total = int64_t{remainder} + scroll.v120;
  remainder = total % 120;
  Axis axis;
  axis.precise = decltype(axis.precise){scroll.distance};
  axis.discrete = decltype(axis.discrete){total / 120};
  axis.value120 = decltype(axis.value120){scroll.v120};
  axis.stop = scroll.stopped;
  return axis;
}

EventSender::Position within(mir::geometry::Rectangle area, EventSender::Position position) {
  return {area.left().as_int() + position.x.as_value() * area.size.width.as_int(),
          area.top().as_int() + position.y.as_value() * area.size.height.as_int()};
}

}  // namespace

void EventSender::key(Time time, int code, bool pressed) {
  // A masked key has the code -1.
  if (code <= 0 || code > KEY_MAX) return;
  if (pressed ? !keys_.insert(code).second : keys_.erase(code) == 0) return;
  const auto action = pressed ? mir_keyboard_action_down : mir_keyboard_action_up;
  sink_.handle_input(builder_.key_event(time, action, 0, code));
}

void EventSender::button(Time time, int code, bool pressed) {
  sendButton(time, toMirButton(code), pressed);
}

void EventSender::sendButton(Time time, MirPointerButtons button, bool pressed) {
  const MirPointerButtons buttons = pressed ? buttons_ | button : buttons_ & ~button;
  if (std::exchange(buttons_, buttons) == buttons) return;
  const auto action = pressed ? mir_pointer_action_button_down : mir_pointer_action_button_up;
  sink_.handle_input(builder_.pointer_event(time, action, buttons_, std::nullopt, {},
                                            mir_pointer_axis_source_none, {}, {}));
}

void EventSender::motion(Time time, mir::geometry::DisplacementF delta) {
  sink_.handle_input(builder_.pointer_event(time, mir_pointer_action_motion, buttons_, std::nullopt,
                                            delta, mir_pointer_axis_source_none, {}, {}));
}

void EventSender::absoluteMotion(Time time, Position position) {
  const Position point = within(sink_.bounding_rectangle(), position);
  const auto delta = point - std::exchange(lastPosition_, point).value_or(point);
  sink_.handle_input(builder_.pointer_event(time, mir_pointer_action_motion, buttons_, point, delta,
                                            mir_pointer_axis_source_none, {}, {}));
}

void EventSender::scroll(Time time, MirPointerAxisSource source, Scroll horizontal,
                         Scroll vertical) {
  sink_.handle_input(
      builder_.pointer_event(time, mir_pointer_action_motion, buttons_, std::nullopt, {}, source,
                             toMirAxis<mir::events::ScrollAxisH>(horizontal, horizontalRemainder_),
                             toMirAxis<mir::events::ScrollAxisV>(vertical, verticalRemainder_)));
}

void EventSender::touchDown(Time time, int id, Position position,
                            const mir::input::TouchscreenSettings& settings) {
  // A contact has one action in an event, so an id that is reused within a frame needs two events.
  if (contacts_.contains(id)) touchFrame(time);
  // libinput reports no pressure or size. These are the values that Mir's evdev platform gives.
  if (const auto point = toScene(position, settings))
    contacts_.try_emplace(id, id, mir_touch_action_down, mir_touch_tooltype_finger, *point, 0.8f,
                          8.0f, 6.0f, 0.0f);
}

void EventSender::touchMotion(int id, Position position,
                              const mir::input::TouchscreenSettings& settings) {
  if (const auto found = contacts_.find(id); found != contacts_.end())
    found->second.position = toScene(position, settings).value_or(found->second.position);
}

void EventSender::touchUp(Time time, int id) {
  const auto found = contacts_.find(id);
  if (found == contacts_.end()) return;
  if (found->second.action == mir_touch_action_down) touchFrame(time);
  found->second.action = mir_touch_action_up;
}

void EventSender::touchFrame(Time time) {
  if (contacts_.empty()) return;
  std::vector<mir::events::TouchContact> frame;
  for (const auto& [id, contact] : contacts_) frame.push_back(contact);
  std::erase_if(contacts_, [](const auto& it) { return it.second.action == mir_touch_action_up; });
  for (auto& [id, contact] : contacts_) contact.action = mir_touch_action_change;
  sink_.handle_input(builder_.touch_event(time, frame));
}

void EventSender::releaseAll() {
  while (!keys_.empty()) key({}, *keys_.begin(), false);
  while (buttons_ != 0) sendButton({}, buttons_ & -buttons_, false);
  // Mir has not heard of a contact whose first frame never came.
  std::erase_if(contacts_,
                [](const auto& it) { return it.second.action == mir_touch_action_down; });
  for (auto& [id, contact] : contacts_) contact.action = mir_touch_action_up;
  touchFrame({});
}

std::optional<EventSender::Position> EventSender::toScene(
    Position position, const mir::input::TouchscreenSettings& settings) const {
  if (settings.mapping_mode != mir_touchscreen_mapping_mode_to_output)
    return within(sink_.bounding_rectangle(), position);
  const auto output = sink_.output_info(settings.output_id);
  if (!output.active) return std::nullopt;
  const Position point = within({{}, output.output_size}, position);
  float x = point.x.as_value(), y = point.y.as_value();
  output.transform_to_scene(x, y);
  return Position{x, y};
}

}  // namespace tsinput
