#include <algorithm>
#include <cmath>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "heminode/kernel/euler_stability.h"
#include "heminode/kernel/lanes.h"
#include "heminode/kernel/scalar_stepper.h"
#include "heminode/kernel/spike_detector.h"
#include "heminode/kernel/vector_stepper.h"
#include "hwy/targets.h"
#include "tests/core/examples.h"
#include "tests/core/kernel/targets.h"

namespace heminode::internal {
namespace {

// Each lane's root voltages, in turn.
std::vector<std::vector<float>> RootTraces(Stepper& stepper, int32_t lanes, int32_t steps) {
  const size_t length = Stepper::RowLength(lanes);
  std::vector<float> rows(length * steps);
  EXPECT_TRUE(stepper.Advance(steps, rows.data()).ok());
  std::vector<std::vector<float>> traces(lanes);
  for (size_t i = 0; i < rows.size(); ++i) {
    if (i % length < traces.size()) traces[i % length].push_back(rows[i]);
  }
  return traces;
}

template <typename Kind>
std::vector<std::vector<float>> RootTraces(const Tree& tree, const Parameters& parameters,
                                           int32_t lanes, int32_t steps) {
  std::vector<uint64_t> seeds(lanes);
  std::iota(seeds.begin(), seeds.end(), 1);
  Kind stepper(MakeCircuit(tree, parameters).value(), SchemeOf(parameters), seeds);
  return RootTraces(stepper, lanes, steps);
}

TEST(GateTable, HoldsItsStatedError) {
  const GateTable table({}, 0.1);
  for (int tenths = -1100; tenths < 580; ++tenths) {
    const float u = static_cast<float>(tenths) / 10 - 50;
    const int piece =
        static_cast<int>((std::min(std::fma(u, table.narrow.slope, table.narrow.offset),
                                   std::fma(u, table.wide.slope, table.wide.offset)) -
                          GateTable::kRounder) /
                         GateTable::kSpacing);
    ASSERT_TRUE(piece >= 0 && piece < GateTable::kPieces) << tenths;
    for (const GateFactor gain : {kGainM, kGainH}) {
      const auto fitted = [&](int factor) {
        const auto& c = table.by_factor[factor];
        return std::fma(std::fma(c[2][piece], u, c[1][piece]), u, c[0][piece]);
      };
      const auto exact = table.Exact(u);
      const double steady = exact[gain] / (1 - exact[gain + 1]);
      const double error = std::abs(fitted(gain) / (1 - fitted(gain + 1)) - steady);
      if (tenths < -650) {
        EXPECT_LT(error / steady, 2.5e-4) << tenths;
      }
      EXPECT_LT(error / ScaleOfGate({}, gain), 4e-3) << tenths;
    }
  }
}

TEST(VectorStepper, FollowsThePlainSchemeOnAnyTree) {
  OnEachTarget([] {
    for (uint64_t seed = 0; seed < 12; ++seed) {
      const Tree tree = examples::RandomTree(1 + static_cast<int32_t>(seed * seed), seed);
      // Short of a spike, the table's error is worth under 0.1 µA/cm², or 0.01 mV.
      const Parameters parameters = {.model = static_cast<Model>(seed % 3),
                                     .kappa = std::pow(10.0, static_cast<double>(seed % 8) - 1),
                                     .current = 10,
                                     .noise = 0,
                                     .leaf_current = {.sd = 1}};
      const auto plain = RootTraces<ScalarStepper>(tree, parameters, 1, 300)[0];
      EXPECT_THAT(RootTraces<VectorStepper>(tree, parameters, 1, 300)[0],
                  testing::Pointwise(testing::FloatNear(0.01), plain));
    }
  });
}

// Plain Crank-Nicolson overshoots by up to 40 mV here, and then rings.
TEST(Stepper, SpikesPeakAtTheirTrueHeightAtTheUsualStep) {
  const auto peaks = [](const std::vector<float>& trace) {
    std::vector<float> found;
    for (size_t i = 1; i < trace.size(); ++i) {
      if (trace[i] > 0 && trace[i - 1] <= 0) found.push_back(0);
      if (!found.empty()) found.back() = std::max(found.back(), trace[i]);
    }
    // The first spike starts from rest, and the last may be cut off.
    return found.size() < 3 ? std::vector<float>()
                            : std::vector(found.begin() + 1, found.end() - 1);
  };
  for (const Tree& tree : {examples::Node(), examples::Binary7()}) {
    for (const double kappa : {3.0, 1000.0}) {
      const Parameters usual = {.kappa = kappa, .current = 80, .noise = 0};
      Parameters fine = usual;
      fine.dt_us = 5;
      const float truth = peaks(RootTraces<VectorStepper>(tree, fine, 1, 20'000)[0]).at(1);
      for (const auto& traces : {RootTraces<VectorStepper>(tree, usual, 1, 3000),
                                 RootTraces<ScalarStepper>(tree, usual, 1, 3000)}) {
        EXPECT_THAT(peaks(traces[0]), testing::AllOf(testing::SizeIs(testing::Gt(10)),
                                                     testing::Each(testing::FloatNear(truth, 4))));
      }
    }
  }
}

TEST(VectorStepper, IsExactOutsideTheTable) {
  for (const double current : {-3000.0, 6000.0}) {
    const Parameters parameters = {.current = current, .noise = 0};
    const float settled =
        RootTraces<VectorStepper>(examples::Node(), parameters, 1, 2000)[0].back();
    EXPECT_GT(std::abs(settled), 200);
    EXPECT_NEAR(SteadyCurrent({}, settled), current, 0.01);
  }
}

TEST(VectorStepper, LanesDependOnNeitherNeighboursNorTarget) {
  // Loud enough to leave the table now and then.
  const Parameters parameters = {.kappa = 3, .noise = 8000};
  for (const Tree& tree :
       {examples::Node(), examples::Chain4(), examples::Tree17(), examples::RandomTree(150, 1)}) {
    std::vector<std::vector<float>> first;
    OnEachTarget([&] {
      const auto traces = RootTraces<VectorStepper>(tree, parameters, 64, 200);
      for (const int32_t lanes : {1, 5, 32, 61}) {
        EXPECT_TRUE(std::ranges::equal(RootTraces<VectorStepper>(tree, parameters, lanes, 200),
                                       std::span(traces).first(lanes)));
      }
      if (LaneTarget() != "AVX-512" && LaneTarget() != "AVX2" && LaneTarget() != "NEON") return;
      if (first.empty()) first = traces;
      EXPECT_TRUE(traces == first);
    });
  }
}

// A lone compartment has a loop of its own, unless it is probed.
TEST(VectorStepper, ProbingALoneNodeChangesNoBit) {
  constexpr int32_t kSteps = 1000;
  for (const double noise : {0, 500, 20'000}) {  // The last often leaves the table.
    const Parameters parameters = {.noise = noise};
    const Circuit circuit = MakeCircuit(examples::Node(), parameters).value();
    std::vector<uint64_t> seeds(64);
    std::iota(seeds.begin(), seeds.end(), 1);
    OnEachTarget([&] {
      const auto roots = [&](std::span<const int32_t> probes) {
        std::vector<float> rows(kSteps * seeds.size());
        std::vector<float> probed(kSteps);
        VectorStepper stepper(circuit, SchemeOf(parameters), seeds);
        EXPECT_TRUE(stepper.Advance(kSteps, rows.data(), probes, probed.data()).ok());
        return rows;
      };
      EXPECT_TRUE(roots({}) == roots(std::vector{0})) << noise;
    });
  }
}

TEST(Stepper, PassiveVarianceIsNoiseOverCapacitanceAndLeak) {
  for (const Parameters& parameters :
       {Parameters{.current = 0, .noise = 200, .membrane = {.g_na = 0}},
        Parameters{.current = 0, .noise = 200, .membrane = {.g_na = 0}, .dt_us = 1},
        Parameters{.current = 0,
                   .noise = 200,
                   .membrane = {.g_na = 0},
                   .method = Method::kEuler,
                   .dt_us = 0.5}}) {
    const Scheme scheme = SchemeOf(parameters);
    const int32_t lanes = IsVectorised(scheme) ? 16 : 1;
    const int32_t steps = IsVectorised(scheme) ? 100'000 : 1'000'000;
    std::vector<uint64_t> seeds(lanes);
    std::iota(seeds.begin(), seeds.end(), 1);
    const auto stepper =
        Stepper::Create(MakeCircuit(examples::Node(), parameters).value(), scheme, seeds);
    std::vector<float> rows(size_t{16} * 1000);
    double squares = 0;
    for (int32_t done = 0; done < steps; done += 1000) {
      ASSERT_TRUE(stepper->Advance(1000, rows.data()).ok());
      for (size_t row = 0; row < 1000; ++row) {
        for (int32_t lane = 0; lane < lanes; ++lane)
          squares += std::pow(rows[row * 16 + lane] + 80, 2);
      }
    }
    // The relative variance of the estimate is 2 tau / T, and tau is C / gL = 0.1 ms.
    const double count = static_cast<double>(lanes) * steps;
    EXPECT_NEAR(squares / count / (200.0 / (2 * 20)), 1,
                5 * std::sqrt(0.2 / (count * scheme.dt_ms)));
  }
}

TEST(Stepper, ReportsARunawayVoltage) {
  for (const double dt_us : {50.0, 1.0}) {
    const Parameters parameters = {.current = -1e5, .membrane = {.g_leak = 1}, .dt_us = dt_us};
    const uint64_t seeds[] = {1};
    const auto stepper = Stepper::Create(MakeCircuit(examples::Node(), parameters).value(),
                                         SchemeOf(parameters), seeds);
    std::vector<float> rows(size_t{16} * 1000);
    EXPECT_THAT(stepper->Advance(1000, rows.data()).message(), testing::HasSubstr("went beyond"));
  }
}

TEST(EulerStability, RefusesJustTheStepsThatBlowUp) {
  // Without sodium the bound is exact. A pair's fastest mode decays at (gL + 2 kappa) / C.
  const Tree pair = examples::TreeOf({-1, 0});
  Parameters parameters = {.membrane = {.g_na = 0}, .method = Method::kEuler};
  const Circuit circuit = MakeCircuit(pair, parameters).value();
  const double limit_us = 1000 * 2 * 2 / (20 + 2 * parameters.kappa);
  for (const double share : {0.99, 1.01}) {
    parameters.dt_us = share * limit_us;
    const uint64_t seeds[] = {1};
    std::vector<float> rows(size_t{16} * 5000);
    EXPECT_EQ(
        Stepper::Create(circuit, SchemeOf(parameters), seeds)->Advance(5000, rows.data()).ok(),
        share < 1);
    EXPECT_EQ(CheckEulerStep(circuit, parameters.membrane, *parameters.dt_us).ok(), share < 1);
  }
  EXPECT_THAT(CheckEulerStep(circuit, parameters.membrane, 3).message(),
              testing::HasSubstr("--dt-us 1 is stable"));
}

TEST(SpikeDetector, InterpolatesAndWaitsToRearm) {
  const float trace[] = {0, 40, 10, 30, -19, 25, -21, 10, 50};
  for (const int32_t chunk : {1, 3, 9}) {
    SpikeDetector detector(18, {}, -70);
    std::vector<Crossing> crossings;
    for (int32_t first = 0; first < 9; first += chunk) {
      std::vector<float> rows(size_t{32} * chunk, -70);
      for (int32_t i = 0; i < chunk; ++i) rows[32 * i + 17] = trace[first + i];
      detector.Scan(rows.data(), chunk, crossings);
    }
    EXPECT_THAT(crossings,
                testing::ElementsAre(testing::FieldsAre(17, 1.5), testing::FieldsAre(17, 8.25)));
  }
}

TEST(SpikeDetector, KeepsTimeAfterSixBillionSteps) {
  SpikeDetector detector(1, {}, 0);
  std::string state;
  detector.Save(state);
  std::string late;
  AppendBytes(late, int64_t{6'000'000'000});
  late += state.substr(late.size());
  ByteReader reader(late);
  detector.Load(reader);
  const std::vector<float> row(16, 80);
  std::vector<Crossing> crossings;
  detector.Scan(row.data(), 1, crossings);
  EXPECT_THAT(crossings, testing::ElementsAre(testing::FieldsAre(0, 6'000'000'000.25)));
}

}  // namespace
}  // namespace heminode::internal
