#ifndef HEMINODE_FORMATS_BARE_EDGES_H_
#define HEMINODE_FORMATS_BARE_EDGES_H_

// Edge lists without a header, as NetworkX writes them: two nodes on each line, and then perhaps a
// weight or a Python dictionary.

#include <optional>
#include <vector>

#include "absl/strings/string_view.h"
#include "heminode/formats/kappas.h"
#include "heminode/formats/notes.h"
#include "heminode/formats/records.h"

namespace heminode::internal {

struct BareEdges {
  std::vector<NodeRecord> rows;  // Each link's first node as the parent, and its second as the id.
  // Dictionaries show that NetworkX wrote the file, so every number in the two columns is a node.
  bool from_networkx = false;
  std::optional<KappaColumn> kappas;  // If a dictionary has that key.
};

// Absent if the text does not have this form.
std::optional<BareEdges> ParseBareEdges(absl::string_view text, Notes& notes);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_BARE_EDGES_H_
