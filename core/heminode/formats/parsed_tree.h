#ifndef HEMINODE_FORMATS_PARSED_TREE_H_
#define HEMINODE_FORMATS_PARSED_TREE_H_

#include <optional>

#include "heminode/formats/kappas.h"
#include "heminode/formats/samples.h"
#include "heminode/formats/tree_file.h"

namespace heminode::internal {

// A tree, and what its file says of its links. Nothing has checked the latter yet.
struct ParsedTree {
  NamedTree named;
  std::optional<KappaColumn> kappas = std::nullopt;
  std::optional<TracedCell> cell = std::nullopt;
};

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_PARSED_TREE_H_
