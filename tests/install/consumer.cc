#include <iostream>

#include "heminode/run/simulate.h"

int main() {
  const auto tree = heminode::Tree::FromParents({-1, 0, 0});
  if (!tree.ok()) return 1;
  const auto firing = heminode::Simulate(*tree, {.current = 70}, /*duration_s=*/10);
  if (!firing.ok()) return 1;
  std::cout << firing->rate_hz << " Hz\n";
  return firing->spikes > 0 ? 0 : 1;
}
