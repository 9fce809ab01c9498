#ifndef HEMINODE_FORMATS_SAMPLES_H_
#define HEMINODE_FORMATS_SAMPLES_H_

// From the samples of a traced cell to its tree.

#include <array>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "heminode/formats/notes.h"
#include "heminode/formats/read_tree.h"
#include "heminode/formats/records.h"

namespace heminode::internal {

// In the file's unit of length.
struct Sphere {
  std::array<double, 3> centre = {};
  double radius = 0;
};

struct Samples {
  std::vector<NodeRecord> records;
  absl::flat_hash_map<std::string, Sphere> soma;  // The samples of type 1, by id.
};

// Chooses the root and its piece. Unless samples are kept, it then merges the soma into one node,
// and each unbranched section into one link.
absl::StatusOr<NamedTree> TreeOfSamples(Samples samples, const ImportOptions& options,
                                        Notes& notes);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_SAMPLES_H_
