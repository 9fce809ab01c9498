#include "heminode/kernel/vector_stepper.h"

#include <algorithm>
#include <new>

#include "heminode/numerics/random.h"

namespace heminode::internal {
namespace {

// Stepping more vectors together hides more latency, but needs more cache.
int32_t GroupWidth(int32_t lanes, size_t compartments) {
  const int32_t vector = LanesInVector();
  const int32_t vectors = ((lanes > 16 ? Stepper::RowLength(lanes) : lanes) + vector - 1) / vector;
  if (vectors % 8 == 0 && 8 * vector <= kMaxGroupLanes && compartments <= 4) return 8 * vector;
  if (vectors % 4 == 0 && compartments * vector <= 256) return 4 * vector;
  if (vectors % 2 == 0 && compartments * vector <= 8192) return 2 * vector;
  return vector;
}

template <typename Number>
hwy::AlignedFreeUniquePtr<Number[]> AllocateZeros(size_t count) {
  hwy::AlignedFreeUniquePtr<Number[]> numbers = hwy::AllocateAligned<Number>(count);
  if (!numbers) throw std::bad_alloc();
  std::fill_n(numbers.get(), count, Number{0});
  return numbers;
}

}  // namespace

template <typename Use>
void VectorStepper::ForEachNumber(int32_t lane, Use use) const {
  for (size_t row = 0; row < field_rows_; ++row) use(At(&LaneGroup::fields, row, lane));
  for (size_t row = 0; row < kRandomWords; ++row) use(At(&LaneGroup::random, row, lane));
  for (size_t row = 0; row < kGaussiansAhead; ++row) use(At(&LaneGroup::gaussians, row, lane));
}

VectorStepper::VectorStepper(const Circuit& circuit, const Scheme& scheme,
                             std::span<const uint64_t> seeds, const StimulusRows* stimulus)
    : lanes_(static_cast<int32_t>(seeds.size())),
      width_(GroupWidth(lanes_, circuit.compartments.size())),
      plan_(circuit, scheme, width_),
      field_rows_(circuit.compartments.size() * kFields),
      stimulus_(stimulus) {
  if (LanesInVector() == 8) plan_.gates.AddPairs();

  // The initial state is a nearly finished solve, whose solution is the resting voltage at every
  // node, whatever its parent's voltage is.
  const double v = RestingVoltage(scheme.membrane);
  float rest[kFields] = {};
  rest[kVoltage] = static_cast<float>(v - scheme.membrane.v_na);
  rest[kGateM] = static_cast<float>(ActivationRates(scheme.membrane, v).Steady());
  rest[kGateH] = static_cast<float>(InactivationRates(v).Steady() * scheme.membrane.g_na);
  rest[kInflow] = rest[kVoltage] * 0x1p70F;
  rest[kResistance] = 0x1p-70F;

  const size_t width = width_;
  for (int32_t first = 0; first < lanes_; first += width_) {
    LaneGroup& group = groups_.emplace_back(LaneGroup{
        .width = width_,
        .fields = AllocateZeros<float>(field_rows_ * width),
        .midsteps = AllocateZeros<float>(plan_.midstep_rows * width),
        .random = AllocateZeros<uint32_t>(kRandomWords * width),
        .gaussians = AllocateZeros<float>(kGaussiansAhead * width),
    });
    for (size_t row = 0; row < field_rows_; ++row) {
      std::fill_n(group.fields.get() + row * width, width, rest[row % kFields]);
    }
  }
  for (int32_t lane = 0; lane < lanes_; ++lane) {
    Random random(seeds[lane]);
    for (size_t row = 0; row < kRandomWords; ++row) {
      At(&LaneGroup::random, row, lane) = static_cast<uint32_t>(random.Bits() >> 32);
    }
  }
  FillIdleLanes();

  // The first pass finishes that solve and begins the first step.
  std::vector<float> row(RowLength(lanes_));
  if (stimulus_ != nullptr) stimulus_->Fill(0, 1, row.data());
  for (size_t i = 0; i < groups_.size(); ++i) {
    StepLanes(plan_, groups_[i], 1, {.root = row.data() + i * width});
  }
  steps_begun_ = 1;
}

void VectorStepper::FillIdleLanes() {
  const auto padded = static_cast<int32_t>(groups_.size()) * width_;
  for (int32_t idle = lanes_; idle < padded; ++idle) {
    const int32_t shift = idle - (lanes_ - 1);
    ForEachNumber(lanes_ - 1, [shift](auto& number) { (&number)[shift] = number; });
  }
}

absl::Status VectorStepper::Advance(int32_t steps, float* root, std::span<const int32_t> probes,
                                    float* probed) {
  std::vector<uint32_t> offsets;
  offsets.reserve(probes.size());
  for (const int32_t probe : probes) offsets.push_back(plan_.offsets[probe]);
  if (stimulus_ != nullptr) stimulus_->Fill(steps_begun_, steps, root);
  steps_begun_ += steps;
  StepOutput output = {root, RowLength(lanes_), offsets, probed};
  for (LaneGroup& group : groups_) {
    StepLanes(plan_, group, steps, output);
    if (!(group.farthest_voltage < kRunawayVoltage)) return RunawayError();
    output.root += width_;
    output.probe_offsets = {};
  }
  return absl::OkStatus();
}

void VectorStepper::Save(std::string& bytes) const {
  AppendBytes(bytes, groups_[0].gaussians_used);
  if (stimulus_ != nullptr) AppendBytes(bytes, steps_begun_);
  for (int32_t lane = 0; lane < lanes_; ++lane) {
    ForEachNumber(lane, [&bytes](auto number) { AppendBytes(bytes, number); });
  }
}

void VectorStepper::Load(ByteReader& reader) {
  int32_t used = 0;
  reader.Read(used);
  if (stimulus_ != nullptr) reader.Read(steps_begun_);
  for (LaneGroup& group : groups_) group.gaussians_used = std::clamp(used, 0, kGaussiansAhead);
  for (int32_t lane = 0; lane < lanes_; ++lane) {
    ForEachNumber(lane, [&reader](auto& number) { reader.Read(number); });
  }
  FillIdleLanes();
}

}  // namespace heminode::internal
