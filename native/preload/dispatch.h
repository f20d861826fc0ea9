#pragma once

#include <cstdint>

namespace tsinput {

// Returns the time up to which this thread is shown input. It is UINT64_MAX, except while libinput
// is dispatched.
uint64_t visibleUntil();

}  // namespace tsinput
