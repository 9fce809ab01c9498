#ifndef TESTS_CORE_KERNEL_TARGETS_H_
#define TESTS_CORE_KERNEL_TARGETS_H_

#include <cstdint>

#include "gtest/gtest.h"
#include "heminode/kernel/lanes.h"
#include "hwy/targets.h"

namespace heminode::internal {

// Calls `test` once with each instruction set that this machine has.
template <typename Test>
void OnEachTarget(Test test) {
  for (int64_t left = hwy::SupportedTargets(); left != 0; left &= left - 1) {
    hwy::SetSupportedTargetsForTest((left & -left) | HWY_SCALAR | HWY_EMU128);
    hwy::GetChosenTarget().Update(hwy::SupportedTargets());
    SCOPED_TRACE(LaneTarget());
    test();
  }
  hwy::SetSupportedTargetsForTest(0);
  hwy::GetChosenTarget().Update(hwy::SupportedTargets());
}

}  // namespace heminode::internal

#endif  // TESTS_CORE_KERNEL_TARGETS_H_
