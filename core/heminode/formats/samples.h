#ifndef HEMINODE_FORMATS_SAMPLES_H_
#define HEMINODE_FORMATS_SAMPLES_H_

// From the samples of a traced cell to its tree.

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "heminode/formats/notes.h"
#include "heminode/formats/read_tree.h"
#include "heminode/formats/records.h"

namespace heminode::internal {

inline constexpr int32_t kSomaType = 1;
// In µm. Samples that are further apart than this, and whose spheres are too, are not one soma.
inline constexpr double kWidestSoma = 50;
// For a length that the file does not give as a finite number.
inline constexpr double kNoLength = std::numeric_limits<double>::quiet_NaN();

// In the file's unit of length.
struct Sample {
  std::array<double, 3> centre = {};
  double diameter = 0;
  std::optional<int32_t> type = std::nullopt;  // As in SWC.
  int64_t line = 0;
};

double Distance(const Sample& a, const Sample& b);

// The SWC type for "soma", "axon", "dendrite" or "apical", in any case.
std::optional<int32_t> TypeNamed(absl::string_view name);

// A record for each sample, in the same order.
struct Samples {
  std::vector<NodeRecord> records;
  std::vector<Sample> samples;
};

// The samples of the piece that was read, and how they make its tree.
struct TracedCell {
  std::vector<Sample> samples;
  std::vector<int32_t> parents;       // They lead to the tree's root.
  std::vector<int32_t> merged_into;   // The sample itself, unless it is part of a merged soma.
  std::vector<int32_t> node_samples;  // For each node of the tree.

  // The reader fills in the rest.
  // What gave the coordinates and diameters, as in `Notes::ignored`. Empty if any is lacking.
  std::vector<std::string> columns = {};
  // The start of the file, up to its first sample. It may state the units.
  absl::string_view preamble = {};
};

struct TracedTree {
  NamedTree named;
  TracedCell cell;
};

// Chooses the root and its piece. Unless samples are kept, it then merges the soma into one node,
// and each unbranched section into one link.
absl::StatusOr<TracedTree> TreeOfSamples(Samples samples, const ImportOptions& options,
                                         Notes& notes);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_SAMPLES_H_
