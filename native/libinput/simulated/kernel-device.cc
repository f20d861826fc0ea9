// Implements the read and ioctl interface of <linux/input.h> for one device, with the slots of the
// kernel's multi-touch protocol.
#include "libinput/simulated/kernel-device.h"

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace tsinput {
namespace {

constexpr int kMaxSlots = 1024;
// Past this, a client that does not read loses its queue and gets SYN_DROPPED, as from the kernel.
constexpr size_t kMaxQueuedEvents = 1 << 20;

uint64_t timeOf(const input_event& event) {
  return event.input_event_sec * uint64_t{1000000} + event.input_event_usec;
}

int copyOut(void* target, size_t capacity, const void* source, size_t size) {
  size = std::min(size, capacity);
  memcpy(target, source, size);
  return static_cast<int>(size);
}

}  // namespace

KernelDevice::KernelDevice(std::string name, input_id id) : name_(std::move(name)), id_(id) {
  types_.set(EV_SYN);
}

void KernelDevice::enableProperty(unsigned property) { properties_.set(property); }

void KernelDevice::enableCode(unsigned type, unsigned code) {
  codes_.at(type).set(code);
  types_.set(type);
}

void KernelDevice::setAxis(unsigned code, const input_absinfo& axis) {
  axes_.at(code) = axis;
  if (code != ABS_MT_SLOT) return;
  Slot unused{};
  unused[ABS_MT_TRACKING_ID - kFirstTouchAxis] = -1;
  slots_.assign(std::clamp(axis.maximum, 0, kMaxSlots - 1) + 1, unused);
}

void KernelDevice::report(unsigned type, unsigned code, int32_t value, uint64_t time) {
  if (type == EV_SYN && code == SYN_REPORT) return endFrame(time);
  if (accept(type, code, value)) append(type, code, value);
}

bool KernelDevice::accept(unsigned type, unsigned code, int32_t value) {
  if (type == EV_SYN) return code == SYN_MT_REPORT || code == SYN_CONFIG;
  if (type >= EV_CNT || !codes_[type].test(code)) return false;
  if (type == EV_ABS) return code < ABS_CNT && acceptAxis(code, value);
  if (type == EV_REL) return value != 0;
  if (type == EV_MSC || (type == EV_KEY && value == 2)) return true;
  if (type != EV_KEY && type != EV_SW && type != EV_LED) return false;
  if (states_[type].test(code) == (value != 0)) return false;
  states_[type].set(code, value != 0);
  return true;
}

bool KernelDevice::acceptAxis(unsigned code, int32_t value) {
  if (code == ABS_MT_SLOT) {
    // The kernel reports a change of slot only once something in that slot changes.
    if (value >= 0 && static_cast<size_t>(value) < slots_.size()) slot_ = value;
    return false;
  }
  const bool perTouch = code >= kFirstTouchAxis && code <= ABS_MT_TOOL_Y;
  // Without slots, every touch is sent whole in every frame.
  if (perTouch && slots_.empty()) return true;

  int32_t& stored = perTouch ? slots_[slot_][code - kFirstTouchAxis] : axes_[code].value;
  if (stored == value) return false;
  stored = value;
  int32_t& announcedSlot = axes_[ABS_MT_SLOT].value;
  if (perTouch && announcedSlot != static_cast<int32_t>(slot_)) {
    announcedSlot = static_cast<int32_t>(slot_);
    append(EV_ABS, ABS_MT_SLOT, announcedSlot);
  }
  return true;
}

void KernelDevice::append(unsigned type, unsigned code, int32_t value) {
  frame_.push_back({{}, static_cast<uint16_t>(type), static_cast<uint16_t>(code), value});
}

void KernelDevice::endFrame(uint64_t time) {
  if (!frame_.empty()) {
    append(EV_SYN, SYN_REPORT, 0);
    for (input_event& event : frame_) {
      event.input_event_sec = time / 1000000;
      event.input_event_usec = time % 1000000;
    }
    for (Client* client : clients_) client->push(frame_);
  }
  frame_.clear();
}

KernelDevice::Client::Client(KernelDevice& device) : device_(device) {
  // A first client learns the current slot from EVIOCGABS, and needs no event for it.
  if (device.clients_.empty()) device.axes_[ABS_MT_SLOT].value = static_cast<int32_t>(device.slot_);
  device.clients_.push_back(this);
}

KernelDevice::Client::~Client() {
  auto& clients = device_.clients_;
  clients.erase(std::find(clients.begin(), clients.end(), this));
}

void KernelDevice::Client::push(const std::vector<input_event>& frame) {
  if (queue_.size() > kMaxQueuedEvents) {
    queue_.assign(1, frame.back());
    queue_[0].code = SYN_DROPPED;
    readOffset_ = 0;
  }
  queue_.insert(queue_.end(), frame.begin(), frame.end());
}

ssize_t KernelDevice::Client::read(void* buffer, size_t size, uint64_t until) {
  if (size < sizeof(input_event)) return -EINVAL;
  const size_t limit = std::min(size / sizeof(input_event), unread());
  size_t count = 0;
  while (count < limit && timeOf(queue_[readOffset_ + count]) <= until) count++;
  if (count == 0) return -EAGAIN;
  memcpy(buffer, &queue_[readOffset_], count * sizeof(input_event));
  readOffset_ += count;
  if (unread() == 0) {
    queue_.clear();
    readOffset_ = 0;
  }
  return static_cast<ssize_t>(count * sizeof(input_event));
}

ssize_t KernelDevice::write(const void* buffer, size_t size, uint64_t time) {
  const size_t count = size / sizeof(input_event);
  if (count == 0 && size != 0) return -EINVAL;
  for (size_t index = 0; index < count; index++) {
    const input_event& event = static_cast<const input_event*>(buffer)[index];
    report(event.type, event.code, event.value, time);
  }
  return static_cast<ssize_t>(count * sizeof(input_event));
}

int KernelDevice::readSlots(int32_t* request, size_t size) const {
  const auto code = static_cast<unsigned>(request[0]);
  if (slots_.empty() || code < kFirstTouchAxis || code > ABS_MT_TOOL_Y) return -EINVAL;
  const size_t count = std::min(slots_.size(), size / sizeof(int32_t) - 1);
  for (size_t slot = 0; slot < count; slot++) {
    request[slot + 1] = slots_[slot][code - kFirstTouchAxis];
  }
  return 0;
}

int KernelDevice::ioctl(unsigned long request, void* argument) {
  const unsigned number = _IOC_NR(request);
  const size_t size = _IOC_SIZE(request);
  const auto bits = [&](const Bits& set) {
    return copyOut(argument, size, set.bytes.data(), set.bytes.size());
  };
  const auto value = [&](const auto& result) {
    copyOut(argument, size, &result, sizeof result);
    return 0;
  };

  if (const unsigned type = number - _IOC_NR(EVIOCGBIT(0, 0)); type < EV_CNT) {
    return bits(type == 0 ? types_ : codes_[type]);
  }
  if (const unsigned code = number - _IOC_NR(EVIOCGABS(0)); code < ABS_CNT) {
    return value(axes_[code]);
  }
  switch (number) {
    case _IOC_NR(EVIOCGVERSION):
      return value(int{EV_VERSION});
    case _IOC_NR(EVIOCGID):
      return value(id_);
    case _IOC_NR(EVIOCGREP):
      return value(std::array<unsigned, 2>{250, 33});
    case _IOC_NR(EVIOCGNAME(0)):
      return copyOut(argument, size, name_.c_str(), name_.size() + 1);
    case _IOC_NR(EVIOCGPHYS(0)):
    case _IOC_NR(EVIOCGUNIQ(0)):
      return -ENOENT;
    case _IOC_NR(EVIOCGPROP(0)):
      return bits(properties_);
    case _IOC_NR(EVIOCGMTSLOTS(0)):
      return readSlots(static_cast<int32_t*>(argument), size);
    case _IOC_NR(EVIOCGKEY(0)):
      return bits(states_[EV_KEY]);
    case _IOC_NR(EVIOCGLED(0)):
      return bits(states_[EV_LED]);
    case _IOC_NR(EVIOCGSW(0)):
      return bits(states_[EV_SW]);
    case _IOC_NR(EVIOCGRAB):
    case _IOC_NR(EVIOCSCLOCKID):
      return 0;
    default:
      return -EINVAL;
  }
}

}  // namespace tsinput
