// The kernel's speed on one core: against Euler's method, by tree size, instruction set and
// stimulus.

#include <algorithm>
#include <cstdio>
#include <ctime>

#include "heminode/run/batch_run.h"
#include "heminode/run/simulate.h"
#include "hwy/targets.h"
#include "tests/core/examples.h"

namespace heminode {
namespace {

// The least core time of a few tries, as the others were disturbed.
template <typename Work>
double BestCoreSeconds(int tries, Work work) {
  double best = 1e9;
  for (int i = 0; i < tries; ++i) {
    const std::clock_t start = std::clock();
    work();
    best = std::min(best, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return best;
}

// Simulated seconds per core-second. The warm-up counts as cost.
double Throughput(const Tree& tree, const Parameters& parameters, double duration_s, int tries) {
  return duration_s /
         BestCoreSeconds(tries, [&] { Simulate(tree, parameters, duration_s).value(); });
}

double NanosecondsPerNodeStep(const Tree& tree, int tries) {
  const double steps_per_s = 1e6 / DefaultStepUs(Method::kFast);
  return 1e9 / (Throughput(tree, {.current = 50}, 60, tries) * steps_per_s * tree.node_count());
}

#ifdef __x86_64__
// The time of one 512-bit FMA when nothing else holds the core back.
__attribute__((target("avx512f"))) double NanosecondsPerFma() {
  constexpr int kRounds = 2'000'000;
  return 1e9 / (12.0 * kRounds) * BestCoreSeconds(20, [] {
           for (int i = 0; i < kRounds; ++i) {
             asm volatile(
                 ".irp r,0,1,2,3,4,5,6,7,8,9,10,11\n"
                 "vxorps %%xmm\\r,%%xmm\\r,%%xmm\\r\n"
                 "vfmadd231ps %%zmm\\r,%%zmm\\r,%%zmm\\r\n"
                 ".endr\n" ::
                     : "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8",
                       "xmm9", "xmm10", "xmm11");
           }
           asm volatile("vzeroupper");
         });
}
#endif

// A run of 64 trials of 1 s, without analysis. The two take turns, so that both are disturbed
// alike.
double CostOverConstant(const Tree& tree, const Stimulus& stimulus) {
  Parameters parameters = {.dt_us = 100, .stimulus = stimulus};
  parameters.stimulus.amplitude = 5;
  double constant = 0;
  double stimulated = 0;
  for (int i = 0; i < 5 + 50 / tree.node_count(); ++i) {
    constant = std::max(constant, Throughput(tree, {.dt_us = 100}, 60, 1));
    stimulated = std::max(stimulated, Throughput(tree, parameters, 64, 1));
  }
  return constant / stimulated;
}

void ReportStimuli() {
  std::vector<double> times_ms;
  std::vector<double> values;
  internal::Random random(1);
  for (int i = 0; i <= 10'000; ++i) {
    times_ms.push_back(i / 10.0);
    values.push_back(random.Gaussian());
  }
  const std::pair<const char*, Stimulus> stimuli[] = {
      {"step", {.kind = StimulusKind::kStep}},
      {"ramp", {.kind = StimulusKind::kRamp}},
      {"sine", {.kind = StimulusKind::kSine}},
      {"static", {.kind = StimulusKind::kStatic}},
      {"waveform at 10 kHz",
       {.kind = StimulusKind::kWaveform, .waveform = Waveform::Create(times_ms, values).value()}},
      {"noise to 100 Hz", {.kind = StimulusKind::kNoise, .cutoff_hz = 100}},
      {"noise to 1000 Hz", {.kind = StimulusKind::kNoise, .cutoff_hz = 1000}}};
  std::printf("Cost of a stimulus over that of a constant current, at 100 us\n");
  std::printf("  %-18s %8s %8s\n", "", "1 node", "tree17");
  for (const auto& [name, stimulus] : stimuli) {
    std::printf("  %-18s %8.2f %8.2f\n", name, CostOverConstant(examples::Node(), stimulus),
                CostOverConstant(examples::Tree17(), stimulus));
  }
}

void Report() {
  const Tree tree = examples::Tree17();
  // Euler's method is timed without a warm-up, which would be most of so short a run.
  const double euler =
      Throughput(tree, {.current = 50, .method = Method::kEuler, .discard_ms = 0}, 0.02, 5);
  std::printf("tree17, kappa 1000, J 50, S 500, in simulated s per core-s\n  %-8s %9.3f\n", "euler",
              euler);
  const int64_t supported = hwy::SupportedTargets();
  for (int64_t left = supported & ~(HWY_SSSE3 | HWY_EMU128); left != 0; left &= left - 1) {
    hwy::GetChosenTarget().Update(left);
    const double fast = Throughput(tree, {.current = 50}, 60, 15);
    std::printf("  %-8s %9.0f  = %.0f times euler\n", std::string(internal::VectorTarget()).c_str(),
                fast, fast / euler);
  }
  hwy::GetChosenTarget().Update(supported);

  Parameters unequal = {.current = 50};
  internal::Random random(1);
  for (int32_t node = 0; node < tree.node_count(); ++node) {
    unequal.node_areas.push_back(0.5 + random.Uniform());
    unequal.link_kappas.push_back(125 + 1375 * random.Uniform());
  }
  std::printf(
      "Unequal links and nodes cost %.2f times as much as equal ones, at their default steps\n",
      Throughput(tree, {.current = 50}, 60, 15) / Throughput(tree, unequal, 60, 15));

  ReportStimuli();

  std::printf("ns per node and step, on random trees\n");
  for (const int32_t nodes : {1, 2, 3, 5, 10, 30, 100, 300, 1000}) {
    std::printf("  %5d nodes %6.2f\n", nodes,
                NanosecondsPerNodeStep(examples::RandomTree(nodes, 1), 2 + 100 / nodes));
  }
#ifdef __x86_64__
  if (internal::VectorTarget() == "AVX-512") {
    std::printf(
        "A step of 16 lanes of one node of tree17 takes as long as %.0f FMAs at the core's peak\n",
        16 * NanosecondsPerNodeStep(tree, 15) / NanosecondsPerFma());
  }
#endif
}

}  // namespace
}  // namespace heminode

int main() { heminode::Report(); }
