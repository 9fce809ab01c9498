#include "heminode/response/response_sums.h"

#include <cmath>
#include <vector>

#include "gtest/gtest.h"
#include "tests/core/response/trains.h"

namespace heminode::internal {
namespace {

constexpr Analysis kEveryMeasure = {.window_ms = 200,
                                    .bin_ms = 30,
                                    .baseline = TimeSpan{0, 50},
                                    .sustained = TimeSpan{100, 150},
                                    .peak = TimeSpan{50, 200},
                                    .onset_ms = 50,
                                    .frequency_hz = 12,
                                    .harmonics = 30,
                                    .count_information = true};

ResponseSums SumsOfTrials(int64_t first, int64_t end, const Analysis& analysis = kEveryMeasure) {
  ResponseSums sums(analysis, first);
  for (int64_t trial = first; trial < end; ++trial) {
    Random random(SeedFrom(1, trial));
    const double value = random.Gaussian();
    const std::vector<double> rates_hz = {20, 150, 30 * std::exp(value / 2), 40};
    const std::vector<double> spikes_ms = GammaTrain(rates_hz, 50, 2, random);
    sums.Add({spikes_ms, DrawHarmonics(analysis.harmonics, random), value});
  }
  return sums;
}

std::vector<std::optional<Measure>> AllMeasures(const Response& r) {
  std::vector<std::optional<Measure>> all = {
      r.rate_hz,    r.baseline_hz,     r.peak_hz,           r.sustained_hz,
      r.latency_ms, r.jitter_ms,       r.spike_probability, r.gain,
      r.phase_deg,  r.vector_strength, r.information_bits,  r.information_bits_per_s};
  all.insert(all.end(), r.psth_hz.begin(), r.psth_hz.end());
  for (const auto& [gain, phase_deg, coherence] : r.spectrum) {
    all.insert(all.end(), {gain, phase_deg, coherence});
  }
  return all;
}

void ExpectAllFinite(const Response& response) {
  for (const std::optional<Measure>& m : AllMeasures(response)) {
    if (!m) continue;
    ASSERT_TRUE(std::isfinite(m->value + m->se.value_or(0) + m->scatter + m->bias));
  }
}

TEST(ResponseSums, AnyDivisionIntoEncodedPartsGivesTheSameEstimates) {
  Random random(1);
  for (const int64_t trials : {9, 40, 41, 333, 3000}) {
    ResponseSums merged(kEveryMeasure);
    while (merged.trials() < trials) {
      const int64_t end = std::min<int64_t>(trials, merged.trials() + 1 + random.Bits() % 90);
      const std::string bytes = SumsOfTrials(merged.trials(), end).Encode();
      const auto part = ResponseSums::Decode(kEveryMeasure, bytes);
      ASSERT_TRUE(part.ok());
      EXPECT_EQ(part->Encode(), bytes);
      ASSERT_TRUE(merged.Merge(*part).ok());
    }
    const auto expected = AllMeasures(SumsOfTrials(0, trials).Estimate());
    const auto actual = AllMeasures(merged.Estimate());
    for (size_t i = 0; i < expected.size(); ++i) {
      ASSERT_EQ(actual[i].has_value(), expected[i].has_value());
      if (!expected[i]) continue;
      EXPECT_NEAR(actual[i]->value, expected[i]->value, 1e-9);
      // The jackknife's sums are stored in single precision.
      EXPECT_NEAR(*actual[i]->se, *expected[i]->se, 1e-5 * *expected[i]->se);
    }
  }
}

TEST(ResponseSums, RefusesPartsOutOfOrder) {
  EXPECT_FALSE(SumsOfTrials(0, 4).Merge(SumsOfTrials(5, 9)).ok());
  EXPECT_FALSE(SumsOfTrials(0, 4).Merge(SumsOfTrials(0, 4)).ok());
}

TEST(ResponseSums, SizeDoesNotGrowWithTheTrials) {
  Analysis analysis = kEveryMeasure;
  analysis.count_information = false;
  const size_t first = SumsOfTrials(0, 40, analysis).Encode().size();
  EXPECT_LE(SumsOfTrials(0, 5120, analysis).Encode().size(), first + 40);  // Counts get longer.
  EXPECT_LT(SumsOfTrials(6400, 6464, analysis).Encode().size(), first / 10);

  CountHistogram histogram;
  Random random(1);
  for (int i = 0; i < 200'000; ++i) histogram.Add(random.Gaussian(), i % 3);
  EXPECT_LT(histogram.cells().size(), 3 * 10 * CountHistogram::kCellsPerSd);
}

TEST(ResponseSums, DamagedBytesAreRefusedOrGiveFiniteEstimates) {
  const std::string bytes = SumsOfTrials(0, 10).Encode();
  for (size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_FALSE(ResponseSums::Decode(kEveryMeasure, bytes.substr(0, size)).ok());
  }
  EXPECT_FALSE(ResponseSums::Decode(kEveryMeasure, bytes + '\0').ok());
  Analysis other = kEveryMeasure;
  other.bin_ms = 20;
  EXPECT_FALSE(ResponseSums::Decode(other, bytes).ok());
  for (size_t place = 0; place < bytes.size(); ++place) {
    for (const int value : {0x00, 0x7f, 0xff}) {
      std::string damaged = bytes;
      damaged[place] = static_cast<char>(value);
      const auto sums = ResponseSums::Decode(kEveryMeasure, damaged);
      if (sums.ok()) ExpectAllFinite(sums->Estimate());
    }
  }
}

TEST(ResponseSums, OneTrialHasNoErrors) {
  const Response response = SumsOfTrials(0, 1).Estimate();
  ExpectAllFinite(response);
  for (const std::optional<Measure>& measure : AllMeasures(response)) {
    EXPECT_FALSE(measure && measure->se);
  }
  EXPECT_TRUE(response.rate_hz && response.peak_hz && response.latency_ms && response.gain);
  EXPECT_FALSE(response.jitter_ms || response.information_bits || response.information_bits_per_s ||
               response.spectrum[0].coherence);
  for (int trials = 2; trials < 20; ++trials) ExpectAllFinite(SumsOfTrials(0, trials).Estimate());
}

TEST(ResponseSums, EqualTrialsGiveExactValues) {
  Analysis analysis = kEveryMeasure;
  analysis.random = false;
  analysis.harmonics = 0;
  analysis.count_information = false;
  ResponseSums sums(analysis);
  for (int i = 0; i < 7; ++i) sums.Add({std::vector{10.0, 52.1, 61.0, 70.0, 140.0, 190.0}});
  const Response response = sums.Estimate();
  for (const std::optional<Measure>& measure : AllMeasures(response)) {
    EXPECT_TRUE(!measure || measure->se == 0);
  }
  EXPECT_DOUBLE_EQ(response.rate_hz->value, 30);
  EXPECT_DOUBLE_EQ(response.baseline_hz->value, 20);
  EXPECT_DOUBLE_EQ(response.sustained_hz->value, 20);
  EXPECT_DOUBLE_EQ(response.peak_hz->value, 2000.0 / 30);
  EXPECT_DOUBLE_EQ(response.latency_ms->value, 52.1 - 50);
  EXPECT_EQ(response.jitter_ms->value, 0);
  EXPECT_DOUBLE_EQ(response.spike_probability->value, 1);
  ASSERT_EQ(response.psth_hz.size(), 7);
  EXPECT_DOUBLE_EQ(response.psth_hz.back().value, 50);  // This bin is 20 ms wide.
}

TEST(ResponseSums, ASilentRootHasNoTimingAndNoInformation) {
  ResponseSums sums(kEveryMeasure);
  Random random(1);
  for (int i = 0; i < 50; ++i) sums.Add({{}, DrawHarmonics(30, random), random.Gaussian()});
  const Response response = sums.Estimate();
  ExpectAllFinite(response);
  EXPECT_FALSE(response.latency_ms || response.jitter_ms || response.phase_deg ||
               response.vector_strength || response.spectrum[0].coherence);
  for (const auto& measure : {response.rate_hz, response.peak_hz, response.gain,
                              response.information_bits, response.information_bits_per_s}) {
    EXPECT_EQ(measure->value, 0);
    EXPECT_GT(measure->se, 0);
  }
}

}  // namespace
}  // namespace heminode::internal
