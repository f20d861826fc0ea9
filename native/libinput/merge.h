#pragma once

#include <map>
#include <set>
#include <tuple>
#include <vector>

#include "libinput/record.h"

namespace tsinput {

// Whether a record only continues a movement, so that it may wait a little or be merged.
bool isMotion(const Record& record);

// Appends records to a queue that is too long, adding each motion to the last one like it unless
// something other than motion has happened since.
class Merger {
 public:
  void append(const Record& record, std::vector<double>& queue);
  // Must be called when records leave the queue, or are appended by anyone else.
  void forgetPlaces() { places_.clear(); }
  // Each device is announced once as merged, until this is called.
  void forgetDevices() { announced_.clear(); }

 private:
  // By device, kind, and touch slot or tool.
  std::map<std::tuple<double, double, double>, size_t> places_;
  std::set<double> announced_;
};

}  // namespace tsinput
