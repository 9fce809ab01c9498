#ifndef HEMINODE_RUN_UNIT_H_
#define HEMINODE_RUN_UNIT_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "heminode/model/circuit.h"
#include "heminode/model/parameters.h"
#include "heminode/tree/tree.h"

namespace heminode {

// Raised whenever any result's bits change. It is part of every key.
inline constexpr int32_t kEngineVersion = 3;

// One tree with one set of parameters, checked and ready to simulate for any duration.
class Unit {
 public:
  // Refuses bad parameters, an Euler step that would be unstable on this tree, and a stimulus that
  // the step or the window cannot resolve.
  static absl::StatusOr<Unit> Create(const Tree& tree, const Parameters& parameters);

  const Circuit& circuit() const { return circuit_; }
  const Parameters& parameters() const { return parameters_; }
  double dt_us() const { return parameters_.dt_us.value_or(DefaultStepUs(parameters_.method)); }

  // Bytes that are the same on every machine, and equal for two units exactly when they simulate
  // the same circuit in the same way. Units with equal keys have the same noise, whatever their
  // durations. The seed ignores the last byte, which marks a single trial, so a single trial is a
  // continuation of the first trial of an ordinary simulation.
  std::string Key() const;

 private:
  Unit(Circuit circuit, Parameters parameters);

  Circuit circuit_;
  Parameters parameters_;
};

namespace internal {

// Unit::Key, with another number in the place of kEngineVersion.
std::string KeyWithVersion(const Unit& unit, int32_t engine_version);

}  // namespace internal
}  // namespace heminode

#endif  // HEMINODE_RUN_UNIT_H_
