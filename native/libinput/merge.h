#pragma once

#include <map>
#include <set>
#include <tuple>
#include <vector>

#include "libinput/record.h"

namespace tsinput {

// Returns whether a record only continues a movement, so that it may be delayed or merged.
bool isMotion(const Record& record);

// Coalesces motion in a queue that has grown too long. Each motion is added to the last one like
// it, unless something other than motion has been queued since.
class MotionMerger {
 public:
  void append(const Record& record, std::vector<double>& queue);
  // This must be called whenever records leave the queue, or are appended by anything else.
  void clearTargets() { targets_.clear(); }
  // Each device gets one motionMerged notice, and another only after this is called.
  void clearAnnounced() { announced_.clear(); }

 private:
  // Maps a device, a kind and a touch slot or tool to the offset of the record to merge into.
  std::map<std::tuple<double, double, double>, size_t> targets_;
  std::set<double> announced_;
};

}  // namespace tsinput
