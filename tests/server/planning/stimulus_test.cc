#include "server/planning/stimulus.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "server/planning/fingerprint.h"
#include "server/planning/saved_spec.h"
#include "tests/server/planning/specs.h"

namespace heminode::server {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// A spikes job on the fork.
std::string Stimulated(const std::string& shape, const std::string& parameters = "",
                       const std::string& rest = "") {
  return absl::StrCat(kFork, "kind: JOB_KIND_SPIKES stimulus { shape: STIMULUS_SHAPE_", shape, " ",
                      rest, "} parameters {", parameters, "} ");
}

const char* const kPulseWaveform =
    "waveform { times_ms: [0, 20, 21, 80] values_ua_per_cm2: [0, 0, 9, 9] }";

std::string StimulusRefusal(const std::string& text) {
  return CreatePlan(Spec(text)).status().ToString();
}
std::string StimulusNotes(const std::string& text) {
  return absl::StrJoin(PlanOf(text).Warnings(0, 1), "\n");
}

v1::JobSpec MergedWith(const std::string& saved, const std::string& changes) {
  const Plan plan = PlanOf(saved);
  v1::MergeSpecRequest request;
  *request.mutable_saved() = plan.spec();
  *request.mutable_changes() = Spec(changes);
  return CreatePlan(ApplyChanges(request, plan.kind()).value()).value().spec();
}

TEST(StimulusPlan, EachShapeResolvesOnceAndWithoutWarnings) {
  for (const auto& [shape, window_ms] : {std::pair("STEP", 1000),
                                         {"RAMP", 1000},
                                         {"SINE", 1000},
                                         {"NOISE", 1000},
                                         {"STATIC", 200},
                                         {"WAVEFORM", 80}}) {
    const Plan plan = PlanOf(Stimulated(shape, "", window_ms == 80 ? kPulseWaveform : ""));
    EXPECT_EQ(plan.PointAt(0).window_ms(), window_ms) << shape;
    EXPECT_EQ(plan.PointAt(0).duration_s(), 60);
    EXPECT_THAT(plan.Warnings(0, 1), IsEmpty()) << shape;
    EXPECT_EQ(CreatePlan(plan.spec())->spec().DebugString(), plan.spec().DebugString());
    EXPECT_EQ(RestorePlan(plan.spec())->WorkAt(0).value()->digest(),
              plan.WorkAt(0).value()->digest());
  }
}

TEST(StimulusPlan, ASweepGetsWholePeriodsAStepAndEnoughTrialsAtEachPoint) {
  const Plan plan = PlanOf(Stimulated(
      "SINE", "kappa_ms_per_cm2: [10, 1000] frequency_hz: [0.1, 1.35, 7.77, 300, 5000]"));
  std::vector<double> steps_us;
  for (int64_t i = 0; i < plan.point_count(); ++i) {
    const v1::Point point = plan.PointAt(i);
    const double periods = point.window_ms() * point.frequency_hz() / 1000;
    EXPECT_NEAR(periods, std::max(1.0, std::round(periods)), 1e-8);
    EXPECT_GE(1000 * point.duration_s() / point.window_ms(), 20);
    EXPECT_TRUE(plan.WorkAt(i).ok());
    if (i >= 5) steps_us.push_back(point.dt_us());
  }
  EXPECT_THAT(steps_us, ElementsAre(100, 100, 100, 10, 2));
  EXPECT_EQ(CreatePlan(plan.spec())->spec().DebugString(), plan.spec().DebugString());
}

TEST(StimulusPlan, AVeryLargeGridGetsOneWindowAndIsCheckedAtItsCorners) {
  v1::JobSpec spec = Spec(Stimulated("SINE", "frequency_hz: [7, 0.5, 30]"));
  for (int i = 0; i < 17'000; ++i) spec.mutable_parameters()->add_seed(i);
  EXPECT_THAT(CreatePlan(spec).value().spec().chosen().window_ms(), ElementsAre(2000));
  spec.mutable_parameters()->add_window_ms(1000);
  EXPECT_THAT(CreatePlan(spec).status().ToString(), HasSubstr("a sine of 0.5 Hz"));
}

TEST(StimulusPlan, TimingAndWindowFitEachOther) {
  const v1::Point shrunk = PlanOf(Stimulated("RAMP", "window_ms: 50")).PointAt(0);
  EXPECT_THAT((std::vector{shrunk.onset_ms(), shrunk.rise_ms(), shrunk.hold_ms()}),
              ElementsAre(5, 10, 25));
  EXPECT_THAT(PlanOf(Stimulated("STEP", "hold_ms: [20, 2000]")).spec().chosen().window_ms(),
              ElementsAre(200, 3000));
  EXPECT_THAT(PlanOf(Stimulated("NOISE", "cutoff_hz: [2, 100, 10000]")).spec().chosen().window_ms(),
              ElementsAre(10'000, 1000, 200));
}

TEST(StimulusPlan, ASingleTrialLastsOneWindowAndHasTheDiscardOfTheOthers) {
  const std::string text =
      Stimulated("STEP", "hold_ms: 200 current_ua_per_cm2: 70 noise_ua2_ms_per_cm4: 20");
  v1::JobSpec spec = Spec(text);
  spec.set_kind(v1::JOB_KIND_TRACE);
  const v1::Point point = CreatePlan(spec).value().PointAt(0);
  EXPECT_EQ(point.duration_s(), 0.4);
  EXPECT_GT(point.discard_ms(), 100);
  EXPECT_EQ(point.discard_ms(), PlanOf(text).PointAt(0).discard_ms());
}

TEST(StimulusPlan, RefusesWhatDoesNotApplyOrCannotBeResolved) {
  const std::string spikes = kFork + "kind: JOB_KIND_SPIKES ";
  const std::string zigzag =
      "waveform { times_ms: [0, 0.01, 0.02, 0.03, 0.04] values_ua_per_cm2: [0, 9, 0, 9, 0] }";
  for (const auto& [text, error] : std::vector<std::pair<std::string, std::string>>{
           {kFork + "stimulus { shape: STIMULUS_SHAPE_SINE }", "heminode response"},
           {kFork + "parameters { amplitude_ua_per_cm2: 1 }", "heminode response"},
           {kFork + "kind: JOB_KIND_THRESHOLD stimulus { shape: STIMULUS_SHAPE_SINE }",
            "a stimulus does not apply"},
           {spikes + "parameters { window_ms: 10 }", "window_ms does not apply without a stimulus"},
           {spikes + "stimulus { leaf_gains: 1 }", "leaf_gains does not apply without a stimulus"},
           {spikes + "stimulus { shape: 99 }", "knows no stimulus 99"},
           {Stimulated("STEP", "rise_ms: 5"), "rise_ms does not apply to a step stimulus"},
           {Stimulated("NOISE", "frequency_hz: 5"), "which takes amplitude, cutoff_hz, window_ms"},
           {Stimulated("SINE", "bin_width_ms: 5"), "bin_width_ms does not apply"},
           {Stimulated("SINE", "frequency_hz: 0"), "frequency_hz must be from"},
           {Stimulated("SINE", "frequency_hz: [9, 2, 30] window_ms: 400"), "a sine of 2 Hz"},
           {Stimulated("SINE", "frequency_hz: 3000 dt_us: [10, 50, 20]"), "a step of 50 us"},
           {Stimulated("NOISE", "cutoff_hz: 3000 dt_us: 50"), "a cutoff of 3000 Hz"},
           {Stimulated("NOISE", "amplitude_ua_per_cm2: [1, -1]"), "amplitude must be from 0"},
           {Stimulated("STEP", "hold_ms: 0.02 dt_us: 50"), "a hold of 0.02 ms"},
           {Stimulated("STEP", "onset_ms: [1, 300, 2] window_ms: 300"), "starts at 300 ms"},
           {Stimulated("STEP", "", "leaf_gains: [1, 2, 3]"), "has 2 leaves"},
           {Stimulated("STEP", "", "leaf_gains: [1, nan]"), "each leaf's gain"},
           {Stimulated("STEP", "", kPulseWaveform), "not both"},
           {Stimulated("WAVEFORM"), "no samples"},
           {Stimulated("WAVEFORM", "", "waveform {}"), "from 2 to"},
           {Stimulated("WAVEFORM", "window_ms: 50", kPulseWaveform), "lasts until 80 ms"},
           {Stimulated("WAVEFORM", "amplitude_ua_per_cm2: 1e5", kPulseWaveform),
            "the waveform times the amplitude"},
           {Stimulated("WAVEFORM", "dt_us: 50", zigzag), "cannot resolve the waveform"},
           {Stimulated("WAVEFORM", "", "waveform { times_ms: [0, nan] values_ua_per_cm2: [0, 1] }"),
            "sample 2"},
           {Stimulated("WAVEFORM", "",
                       "waveform { times_ms: [0, 1e12] values_ua_per_cm2: [0, 1] }"),
            "check the unit"},
           {"kind: JOB_KIND_SPIKES ensemble { name: 'full-binary' } stimulus { shape: "
            "STIMULUS_SHAPE_SINE leaf_gains: [1, 2] }",
            "one value, for all leaves"}}) {
    EXPECT_THAT(StimulusRefusal(text), HasSubstr(error)) << text;
  }
  // Left to the server, the step is short enough for these.
  EXPECT_EQ(PlanOf(Stimulated("STEP", "hold_ms: 0.02")).PointAt(0).dt_us(), 5);
  EXPECT_EQ(PlanOf(Stimulated("WAVEFORM", "", zigzag)).PointAt(0).dt_us(), 2);
}

TEST(StimulusPlan, SaysWhereTrialsAreNotAsAsked) {
  EXPECT_THAT(StimulusNotes(Stimulated("STATIC", "duration_s: 0.75")),
              HasSubstr("rounded to 0.8 s"));
  EXPECT_THAT(StimulusNotes(Stimulated("STEP", "hold_ms: 500 window_ms: 200")),
              HasSubstr("lasts until 520 ms"));
  EXPECT_THAT(StimulusNotes(Stimulated("NOISE", "window_ms: 100")),
              HasSubstr("only 5 frequencies"));
  EXPECT_THAT(StimulusNotes(Stimulated("NOISE", "duration_s: 3") + "single_trial: true"),
              HasSubstr("repeats"));
  EXPECT_THAT(StimulusNotes(Stimulated("SINE", "frequency_hz: 300 dt_us: 50")),
              HasSubstr("too long to follow this stimulus"));
}

TEST(StimulusPlan, GainsFollowTheLeavesThatRemain) {
  const Plan plan = PlanOf(R"(kind: JOB_KIND_SPIKES tree { parents: [-1, 0, 0, 1, 1] }
      stimulus { shape: STIMULUS_SHAPE_SINE leaf_gains: [2, 3, 4] } remove: "3" lesion: LESION_EACH_LEAF)");
  std::vector<std::vector<double>> gains;
  gains.reserve(plan.row_count());
  for (int64_t row = 0; row < plan.row_count(); ++row) {
    gains.push_back(plan.InputAt(plan.RowAt(row), plan.PointAt(0))->parameters.stimulus.leaf_gains);
  }
  // A parent that becomes a leaf takes the mean gain of the leaves that it lost.
  EXPECT_THAT(gains, ElementsAre(ElementsAre(2, 4), ElementsAre(4), ElementsAre(3.5, 2)));
}

TEST(StimulusPlan, UnitsShareOneCopyOfAWaveform) {
  const Plan plan = PlanOf(Stimulated("WAVEFORM", "seed: [1, 2]", kPulseWaveform));
  EXPECT_EQ(plan.ParametersAt(plan.PointAt(0)).stimulus.waveform,
            plan.ParametersAt(plan.PointAt(1)).stimulus.waveform);
  EXPECT_THAT(plan.Description(),
              testing::EndsWith("a waveform of 4 samples, seed 1 to 2 (2 values)"));
}

TEST(StimulusPlan, ChangesToASavedSpecDropWhatNoLongerAppliesAndChooseAgain) {
  const auto expect_same = [](const v1::JobSpec& merged, const std::string& direct) {
    EXPECT_EQ(merged.DebugString(), PlanOf(direct).spec().DebugString());
  };
  const std::string slow_sine = Stimulated("SINE", "amplitude_ua_per_cm2: 3 frequency_hz: 0.1");
  expect_same(MergedWith(slow_sine, "parameters { frequency_hz: 7.5 }"),
              Stimulated("SINE", "amplitude_ua_per_cm2: 3 frequency_hz: 7.5"));
  expect_same(MergedWith(slow_sine, "stimulus { shape: STIMULUS_SHAPE_STEP }"),
              Stimulated("STEP", "amplitude_ua_per_cm2: 3"));
  expect_same(MergedWith(slow_sine, absl::StrCat("stimulus {", kPulseWaveform, "}")),
              Stimulated("WAVEFORM", "", kPulseWaveform));
  expect_same(MergedWith(Stimulated("WAVEFORM", "", kPulseWaveform),
                         "stimulus { shape: STIMULUS_SHAPE_NOISE }"),
              Stimulated("NOISE"));
  expect_same(MergedWith(Stimulated("RAMP"), "parameters { window_ms: 100 }"),
              Stimulated("RAMP", "window_ms: 100"));
  expect_same(MergedWith(slow_sine, "kind: JOB_KIND_FIRING"), kFork);
  const std::string trace = kFork + "kind: JOB_KIND_TRACE ";
  const std::string step = "stimulus { shape: STIMULUS_SHAPE_STEP }";
  expect_same(MergedWith(trace, step), trace + step);
}

TEST(StimulusPlan, OnlyAJobWithAStimulusHasALongerFingerprint) {
  const std::string plain = EngineFingerprint(Spec(kFork)).value();
  const std::string stimulated = EngineFingerprint(Spec(Stimulated("NOISE"))).value();
  EXPECT_EQ(plain.size(), sizeof(float) * 2 * 32);
  EXPECT_TRUE(stimulated.size() > plain.size() && stimulated.starts_with(plain));
}

}  // namespace
}  // namespace heminode::server
