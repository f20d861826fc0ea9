#pragma once

#include <linux/input.h>
#include <sys/types.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace tsinput {

// A simulated evdev node. Like the kernel's input core, it drops events that the
// device did not declare or that change nothing, and passes the rest on a whole frame at a time.
class KernelDevice {
 public:
  // The queue of one open file, which gets the device's frames for as long as it exists.
  class Client {
   public:
    explicit Client(KernelDevice& device);
    Client(const Client&) = delete;
    ~Client();

    size_t unread() const { return queue_.size() - readOffset_; }
    // Reads the events whose time is not after `until`. Returns a negative errno on failure.
    ssize_t read(void* buffer, size_t size, uint64_t until = UINT64_MAX);

   private:
    friend KernelDevice;
    void push(const std::vector<input_event>& frame);

    KernelDevice& device_;
    std::vector<input_event> queue_;
    size_t readOffset_ = 0;
  };

  KernelDevice(std::string name, input_id id);

  // These throw std::out_of_range for a number that the kernel does not have.
  void enableProperty(unsigned property);
  void enableCode(unsigned type, unsigned code);
  void setAxis(unsigned code, const input_absinfo& axis);

  const std::string& name() const { return name_; }
  unsigned propertyMask() const { return properties_.bytes[0]; }

  // Feeds in one event, as a driver does with input_event(). `time` is in microseconds.
  void report(unsigned type, unsigned code, int32_t value, uint64_t time);
  bool isLit(unsigned led) const { return states_[EV_LED].test(led); }

  // These return a negative errno on failure.
  ssize_t write(const void* buffer, size_t size, uint64_t time);
  int ioctl(unsigned long request, void* argument);

 private:
  struct Bits {
    std::array<uint8_t, KEY_CNT / 8> bytes{};
    bool test(unsigned bit) const { return bit < KEY_CNT && (bytes[bit / 8] >> (bit % 8) & 1); }
    void set(unsigned bit, bool on = true) {
      uint8_t& byte = bytes.at(bit / 8);
      byte = (byte & ~(1 << bit % 8)) | on << bit % 8;
    }
  };
  static constexpr unsigned kFirstTouchAxis = ABS_MT_TOUCH_MAJOR;
  using Slot = std::array<int32_t, ABS_MT_TOOL_Y - kFirstTouchAxis + 1>;

  bool accept(unsigned type, unsigned code, int32_t value);
  bool acceptAxis(unsigned code, int32_t value);
  void append(unsigned type, unsigned code, int32_t value);
  void endFrame(uint64_t time);
  int readSlots(int32_t* request, size_t size) const;

  std::string name_;
  input_id id_;
  Bits types_, properties_;
  std::array<Bits, EV_CNT> codes_, states_;
  std::array<input_absinfo, ABS_CNT> axes_{};
  std::vector<Slot> slots_;
  size_t slot_ = 0;

  std::vector<input_event> frame_;
  std::vector<Client*> clients_;
};

}  // namespace tsinput
