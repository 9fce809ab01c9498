#ifndef HEMINODE_FORMATS_KAPPAS_H_
#define HEMINODE_FORMATS_KAPPAS_H_

// The kappas that a table gives its links.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/formats/rows.h"
#include "heminode/formats/tree_file.h"

namespace heminode::internal {

// The ends are the ids of two nodes, in either order.
struct KappaCell {
  std::string one_end;
  std::string other_end;
  std::string text;
  int64_t line = 0;
};

struct KappaColumn {
  std::string name;
  char separator = ' ';
  std::vector<KappaCell> cells = {};
};

// The name may end in the unit, mS/cm².
std::optional<size_t> FindKappaColumn(const Row& header);

// For each node, the kappa of its link to its parent; 0 for the root. Cells that are not on a link
// of the tree are not read.
absl::StatusOr<std::vector<double>> KappasOfLinks(const KappaColumn& column,
                                                  const NamedTree& named);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_KAPPAS_H_
