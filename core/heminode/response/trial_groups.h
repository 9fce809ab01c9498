#ifndef HEMINODE_RESPONSE_TRIAL_GROUPS_H_
#define HEMINODE_RESPONSE_TRIAL_GROUPS_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "heminode/numerics/bytes.h"
#include "heminode/response/cross_sums.h"

namespace heminode::internal {

// Sums in a few bands of frequency, kept apart for groups of consecutive trials, for a jackknife.
// A group's size is the least power of two that divides all trials so far, counted from trial 0,
// into at most kMaxGroups. So a late batch has one or two groups, and a whole run has 21 to 40.
class TrialGroups {
 public:
  static constexpr int64_t kMaxGroups = 40;

  TrialGroups(size_t bands, int64_t first_trial)
      : bands_(bands), first_(first_trial), end_(first_trial) {}

  // Counts the next trial, and returns the sums to add it to.
  std::span<CrossSums> AddTrial();
  // `other` must start where this ends.
  void Merge(const TrialGroups& other);

  size_t bands() const { return bands_; }
  size_t size() const { return bands_ == 0 ? 0 : sums_.size() / bands_; }
  std::span<const CrossSums> Sums(size_t group) const {
    return std::span(sums_).subspan(group * bands_, bands_);
  }
  int64_t Trials(size_t group) const;

  // In single precision, which is enough for an error.
  void Save(std::string& bytes) const;
  // Only while there are no trials.
  [[nodiscard]] bool Load(ByteReader& reader, int64_t trials);

 private:
  // Makes room for the trials before `end`, joining groups if there would be too many.
  void ExtendTo(int64_t end);
  // Adds each group of `other`, whose groups must be no larger, to the one that contains it.
  void AddGroupsOf(const TrialGroups& other);

  size_t bands_;
  int64_t first_;
  int64_t end_;
  int shift_ = 0;  // Trial t is in group (t >> shift_) - (first_ >> shift_).
  std::vector<CrossSums> sums_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_TRIAL_GROUPS_H_
