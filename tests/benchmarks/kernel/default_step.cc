// The error of the step that is chosen by default, on random membranes, levels, inputs and trees.
// Usage: kernel_default_step [CASES [SEED [unequal]]]
// With the last word, the membrane is standard, and the nodes and links are unequal.

#include <cmath>
#include <cstdio>
#include <string>

#include "tests/core/defaults/random_cases.h"

int main(int argc, char** argv) {
  const int cases = argc > 1 ? std::stoi(argv[1]) : 200;
  const uint64_t seed = argc > 2 ? std::stoull(argv[2]) : 1;
  const auto make_case =
      argc > 3 ? heminode::examples::RandomUnequalCase : heminode::examples::RandomStepCase;
  const double usual_us = heminode::DefaultStepUs(heminode::Method::kFast);
  int missed = 0;
  int firing = 0;
  int shortened = 0;
  int usual_missed = 0;
  for (int index = 0; index < cases; ++index) {
    const auto test = make_case(seed, index);
    const auto chosen = heminode::examples::CompareWithShorterStep(test, /*node_steps=*/4e8);
    const bool is_shortened = chosen.step_us < usual_us;
    const bool usual_misses = is_shortened && !chosen.Agrees(test, usual_us);
    missed += chosen.agrees ? 0 : 1;
    firing += chosen.reference.spikes > 0 ? 1 : 0;
    shortened += is_shortened ? 1 : 0;
    usual_missed += usual_misses ? 1 : 0;
    std::printf("%s %s%s\n", chosen.agrees ? "ok  " : "MISS", chosen.Describe(test).c_str(),
                usual_misses ? "; the usual step misses" : "");
    std::fflush(stdout);
  }
  std::printf(
      "%d cases, of which %d fire. %d missed. The step was shortened in %d; the usual step misses "
      "%d of "
      "those.\n",
      cases, firing, missed, shortened, usual_missed);
  return missed == 0 ? 0 : 1;
}
