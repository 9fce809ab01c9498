#include "heminode/response/trial_groups.h"

#include <algorithm>
#include <utility>

#include "heminode/response/encoding.h"

namespace heminode::internal {

void TrialGroups::ExtendTo(int64_t end) {
  int shift = shift_;
  while (((end - 1) >> shift) >= kMaxGroups) ++shift;
  const size_t groups = ((end - 1) >> shift) - (first_ >> shift) + 1;
  end_ = end;
  if (shift == shift_) {
    sums_.resize(groups * bands_);
    return;
  }
  const TrialGroups smaller = *this;
  shift_ = shift;
  sums_.assign(groups * bands_, {});
  AddGroupsOf(smaller);
}

void TrialGroups::AddGroupsOf(const TrialGroups& other) {
  for (size_t group = 0; group < other.size(); ++group) {
    const int64_t trial = ((other.first_ >> other.shift_) + static_cast<int64_t>(group))
                          << other.shift_;
    const size_t place = ((trial >> shift_) - (first_ >> shift_)) * bands_;
    for (size_t band = 0; band < bands_; ++band) sums_[place + band].Add(other.Sums(group)[band]);
  }
}

std::span<CrossSums> TrialGroups::AddTrial() {
  ExtendTo(end_ + 1);
  return std::span(sums_).last(bands_);
}

void TrialGroups::Merge(const TrialGroups& other) {
  if (other.end_ == other.first_) return;
  ExtendTo(other.end_);
  AddGroupsOf(other);
}

int64_t TrialGroups::Trials(size_t group) const {
  const int64_t number = (first_ >> shift_) + static_cast<int64_t>(group);
  return std::min(end_, (number + 1) << shift_) - std::max(first_, number << shift_);
}

void TrialGroups::Save(std::string& bytes) const {
  std::vector<float> numbers;
  numbers.reserve(4 * sums_.size());
  for (const auto& [stimulus, response, cross] : sums_) {
    for (const double number : {stimulus, response, cross.real(), cross.imag()}) {
      numbers.push_back(static_cast<float>(number));
    }
  }
  bytes.append(reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(float));
}

bool TrialGroups::Load(ByteReader& reader, int64_t trials) {
  ExtendTo(first_ + trials);
  for (CrossSums& sums : sums_) {
    float stimulus = 0;
    float response = 0;
    float real = 0;
    float imaginary = 0;
    if (!ReadFinite(reader, stimulus, response, real, imaginary)) return false;
    if (stimulus < 0 || response < 0) return false;
    sums = {stimulus, response, {real, imaginary}};
  }
  return true;
}

}  // namespace heminode::internal
