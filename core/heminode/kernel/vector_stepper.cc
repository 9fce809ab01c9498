#include "heminode/kernel/vector_stepper.h"

#include <algorithm>
#include <new>
#include <utility>

#include "heminode/numerics/random.h"

namespace heminode::internal {
namespace {

// Stepping more vectors together hides more latency, but needs more cache.
int32_t GroupWidth(int32_t lanes, size_t compartments) {
  const int32_t vector = LanesInVector();
  const int32_t vectors = ((lanes > 16 ? Stepper::RowLength(lanes) : lanes) + vector - 1) / vector;
  if (vectors % 8 == 0 && 8 * vector <= kMaxGroupLanes && compartments <= 4) return 8 * vector;
  if (vectors % 4 == 0 && compartments <= (vector <= 8 ? 256 : 16)) return 4 * vector;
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

int32_t CountLanesOf(const std::vector<LanePart>& parts) {
  size_t lanes = 0;
  for (const LanePart& part : parts) lanes += part.seeds.size();
  return static_cast<int32_t>(lanes);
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
    : VectorStepper({{&circuit, seeds, stimulus}}, scheme) {}

VectorStepper::VectorStepper(const std::vector<LanePart>& parts, const Scheme& scheme)
    : lanes_(CountLanesOf(parts)),
      width_(GroupWidth(lanes_, parts[0].circuit->compartments.size())),
      plan_(*parts[0].circuit, scheme, width_),
      field_rows_(parts[0].circuit->compartments.size() * kFields) {
  // The initial state is a nearly finished solve, whose solution is the resting voltage at every
  // node, whatever its parent's voltage is.
  const double v = RestingVoltage(scheme.membrane);
  float rest[kFields] = {};
  rest[kVoltage] = static_cast<float>(v - scheme.membrane.v_na);
  rest[kGateM] = rest[kLastGateM] = static_cast<float>(
      ActivationRates(scheme.membrane, v).Steady() * ScaleOfGate(scheme.membrane, kGainM));
  rest[kGateH] =
      static_cast<float>(InactivationRates(v).Steady() * ScaleOfGate(scheme.membrane, kGainH));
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
  int32_t lane = 0;
  for (const LanePart& part : parts) {
    parts_.push_back({lane, static_cast<int32_t>(part.seeds.size()), part.stimulus});
    for (const uint64_t seed : part.seeds) {
      Random random(seed);
      for (size_t row = 0; row < kRandomWords; ++row) {
        At(&LaneGroup::random, row, lane) = static_cast<uint32_t>(random.Bits() >> 32);
      }
      ++lane;
    }
  }
  FillIdleLanes();
  if (parts.size() > 1) SetConstants(parts);

  // The first pass finishes that solve and begins the first step.
  Step(1, AllocateZeros<float>(RowLength(lanes_)).get());
}

void VectorStepper::SetConstants(const std::vector<LanePart>& parts) {
  for (size_t i = 0; i < parts.size(); ++i) {
    const std::vector<float> values = plan_.ConstantsOf(*parts[i].circuit);
    if (i == 0) {
      for (LaneGroup& group : groups_)
        group.constants = AllocateZeros<float>(values.size() * width_);
    }
    const int32_t end = i + 1 < parts.size() ? parts_[i + 1].first_lane
                                             : static_cast<int32_t>(groups_.size()) * width_;
    for (int32_t lane = parts_[i].first_lane; lane < end; ++lane) {
      float* column = &At(&LaneGroup::constants, 0, lane);
      for (size_t row = 0; row < values.size(); ++row) column[row * width_] = values[row];
    }
  }
}

void VectorStepper::FillStimuli(int32_t steps, float* rows) {
  const size_t length = RowLength(lanes_);
  for (Part& part : parts_) {
    const int64_t first_step = std::exchange(part.steps_begun, part.steps_begun + steps);
    if (part.stimulus == nullptr) continue;
    if (parts_.size() == 1) return part.stimulus->Fill(first_step, steps, rows);

    if (!part_stimuli_) part_stimuli_ = AllocateZeros<float>(kStepsPerCycle * length);
    const size_t own_length = RowLength(part.lanes);
    const size_t lanes = &part == &parts_.back() ? length - part.first_lane : part.lanes;
    for (int32_t done = 0; done < steps; done += kStepsPerCycle) {
      const int32_t count = std::min(kStepsPerCycle, steps - done);
      part.stimulus->Fill(first_step + done, count, part_stimuli_.get());
      for (size_t lane = 0; lane < lanes; ++lane) {
        const float* from = part_stimuli_.get() + std::min(lane, own_length - 1);
        float* to = rows + done * length + part.first_lane + lane;
        for (int32_t step = 0; step < count; ++step) to[step * length] = from[step * own_length];
      }
    }
  }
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
  Step(steps, root, probes, probed);
  return StatusOf(0);
}

void VectorStepper::Step(int32_t steps, float* root, std::span<const int32_t> probes,
                         float* probed) {
  std::vector<uint32_t> offsets;
  offsets.reserve(probes.size());
  for (const int32_t probe : probes) offsets.push_back(plan_.offsets[probe]);
  FillStimuli(steps, root);
  StepOutput output = {root, RowLength(lanes_), offsets, probed};
  for (LaneGroup& group : groups_) {
    StepLanes(plan_, group, steps, output);
    output.root += width_;
    output.probe_offsets = {};
  }
}

absl::Status VectorStepper::StatusOf(size_t part) const {
  const Part& own = parts_[part];
  for (int32_t lane = own.first_lane; lane < own.first_lane + own.lanes; ++lane) {
    const float farthest = groups_[lane / width_].farthest_voltages[lane % width_];
    if (!(farthest < kRunawayVoltage)) return RunawayError();
  }
  return absl::OkStatus();
}

void VectorStepper::SavePart(size_t part, std::string& bytes) const {
  const Part& own = parts_[part];
  AppendBytes(bytes, groups_[0].gaussians_used);
  if (own.stimulus != nullptr) AppendBytes(bytes, own.steps_begun);
  for (int32_t lane = own.first_lane; lane < own.first_lane + own.lanes; ++lane) {
    ForEachNumber(lane, [&bytes](auto number) { AppendBytes(bytes, number); });
  }
}

void VectorStepper::LoadPart(size_t part, ByteReader& reader) {
  Part& own = parts_[part];
  int32_t used = 0;
  reader.Read(used);
  if (own.stimulus != nullptr) reader.Read(own.steps_begun);
  for (LaneGroup& group : groups_) group.gaussians_used = std::clamp(used, 0, kGaussiansAhead);
  for (int32_t lane = own.first_lane; lane < own.first_lane + own.lanes; ++lane) {
    ForEachNumber(lane, [&reader](auto& number) { reader.Read(number); });
  }
  if (part + 1 == parts_.size()) FillIdleLanes();
}

}  // namespace heminode::internal
