#include "heminode/formats/samples.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "heminode/formats/forest.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

using Soma = absl::flat_hash_map<std::string, Sphere>;

// In µm. Samples that are further apart than this, and whose spheres are too, are not one soma.
constexpr double kWidestSoma = 50;
// Without a soma, a piece with this share of the samples is the cell, and the rest are fragments.
constexpr double kMainPieceShare = 0.9;

double Distance(const Sphere& a, const Sphere& b) {
  return std::hypot(a.centre[0] - b.centre[0], a.centre[1] - b.centre[1],
                    a.centre[2] - b.centre[2]);
}

bool InSoma(const Forest& forest, const Soma& soma, int32_t node) {
  return node >= 0 && soma.contains(forest.nodes[node].id);
}

// For a cell that is all of type 1: whether it is unlinked samples, or NeuroMorpho.Org's soma of
// three samples, two of them on the surface of the first.
bool IsBareSoma(const Forest& forest, const Soma& soma) {
  if (std::ranges::max(forest.parents) < 0) return true;
  if (forest.parents != std::vector<int32_t>{-1, 0, 0}) return false;
  const Sphere& middle = soma.at(forest.nodes[0].id);
  return std::ranges::all_of(std::array{1, 2}, [&](int32_t node) {
    const Sphere& end = soma.at(forest.nodes[node].id);
    return end.radius == middle.radius &&
           std::abs(Distance(middle, end) - middle.radius) < 0.05 * middle.radius;
  });
}

// Whether samples of type 1 fork anywhere but at the first of them.
bool SomaBranches(const Forest& forest, const Soma& soma) {
  std::vector<int32_t> children(forest.parents.size());
  for (int32_t node = 0; node < std::ssize(children); ++node) {
    const int32_t parent = forest.parents[node];
    if (InSoma(forest, soma, node) && InSoma(forest, soma, parent) && ++children[parent] > 1 &&
        InSoma(forest, soma, forest.parents[parent])) {
      return true;
    }
  }
  return false;
}

// The TREES toolbox writes the number of a sample's region as its type, so 1 need not be the soma.
void CheckThatTypeOneIsSoma(const Forest& forest, Soma& soma, Notes& notes) {
  const size_t count = forest.nodes.size();
  const std::string share = absl::StrCat(soma.size(), " of the ", count, " samples have type 1");
  const bool branches = SomaBranches(forest, soma);
  if (soma.size() == count ? !IsBareSoma(forest, soma) : branches && 2 * soma.size() > count) {
    notes.warnings.push_back(absl::StrCat(
        soma.size() == count ? "every sample has type 1" : share,
        ", which usually marks the soma; the types were ignored, and the cell was read as having "
        "no soma"));
    soma.clear();
  } else if (branches) {
    notes.warnings.push_back(absl::StrCat(
        share,
        " and were read as the soma, although they branch; if they are not the soma, give "
        "them another type"));
  }
}

// For the root of each piece, whether the piece has samples outside the soma.
std::vector<bool> PiecesWithNeurites(const Forest& forest, const Soma& soma) {
  const std::vector<int32_t> roots = PieceRoots(forest);
  std::vector<bool> has_neurites(roots.size());
  for (int32_t node = 0; node < std::ssize(roots); ++node) {
    if (!InSoma(forest, soma, node)) has_neurites[roots[node]] = true;
  }
  return has_neurites;
}

// Some tracing programs leave the soma's samples unlinked. This links them to the first in the
// file.
absl::Status JoinSoma(Forest& forest, const Soma& soma, Notes& notes) {
  std::vector<int32_t> roots;
  for (int32_t node = 0; node < std::ssize(forest.parents); ++node) {
    if (forest.parents[node] < 0 && InSoma(forest, soma, node)) roots.push_back(node);
  }
  if (roots.size() < 2) return absl::OkStatus();
  std::ranges::sort(roots, {}, [&](int32_t node) { return forest.nodes[node].line; });
  const std::vector<bool> has_neurites = PiecesWithNeurites(forest, soma);
  const NodeRecord* first = nullptr;
  const NodeRecord* other = nullptr;
  for (const int32_t root : roots) {
    if (root != roots.front()) forest.parents[root] = roots.front();
    if (!has_neurites[root]) continue;
    if (first == nullptr) {
      first = &forest.nodes[root];
      continue;
    }
    other = &forest.nodes[root];
    const Sphere& a = soma.at(first->id);
    const Sphere& b = soma.at(other->id);
    if (Distance(a, b) >= std::max(kWidestSoma, 2 * (a.radius + b.radius))) {
      return FaultAt(other->line, "there are two roots, ", Quoted(first->id), " on line ",
                     first->line, " and ", Quoted(other->id), " on line ", other->line,
                     ", too far apart to be one soma; choose one cell with ", kRootOption);
    }
  }
  if (other != nullptr) {
    notes.warnings.push_back(absl::StrCat(
        "unlinked samples of type 1, such as ", Quoted(first->id), " and ", Quoted(other->id),
        ", were joined into one soma; if they are different cells, choose one with ", kRootOption));
  }
  return absl::OkStatus();
}

// The root when the user names none.
absl::StatusOr<int32_t> DefaultRoot(Forest& forest, const Soma& soma, Notes& notes) {
  if (soma.empty()) {
    const Piece largest = LargestPiece(forest);
    if (largest.size >= kMainPieceShare * forest.nodes.size()) return largest.root;
    return OnlyRoot(forest);
  }
  HEMINODE_RETURN_IF_ERROR(JoinSoma(forest, soma, notes));
  int32_t top = -1;
  for (int32_t node = 0; node < std::ssize(forest.parents); ++node) {
    if (!InSoma(forest, soma, node) || InSoma(forest, soma, forest.parents[node])) continue;
    if (top >= 0) {
      return FaultAt(forest.nodes[node].line, "the soma sample ", Quoted(forest.nodes[node].id),
                     " is apart from the soma on line ", forest.nodes[top].line,
                     "; give one of them a type other than 1, or choose the root with ",
                     kRootOption);
    }
    top = node;
  }
  // If no neurite is connected to the soma, the soma's piece is not the cell.
  if (forest.parents[top] < 0 && !PiecesWithNeurites(forest, soma)[top]) return OnlyRoot(forest);
  return top;
}

// Merges linked samples of the soma into the one nearest the root. It then keeps the root, the
// forks and the tips.
NamedTree MergeSomaAndSections(const NamedTree& traced, const Soma& soma) {
  const std::vector<int32_t>& parents = traced.tree.parents();
  const auto count = static_cast<int32_t>(parents.size());
  // The pieces of this forest are the sets of samples that merge.
  Forest merging = {.parents = std::vector<int32_t>(count, -1)};
  for (int32_t node = 0; node < count; ++node) {
    if (parents[node] >= 0 && soma.contains(traced.names[node]) &&
        soma.contains(traced.names[parents[node]])) {
      merging.parents[node] = parents[node];
    }
  }
  const std::vector<int32_t> merged_into = PieceRoots(merging);
  std::vector<int32_t> children(count);
  for (int32_t node = 0; node < count; ++node) {
    if (parents[node] >= 0 && merged_into[node] == node) ++children[merged_into[parents[node]]];
  }
  std::vector<int32_t> places(count, -1);
  std::vector<std::string> names;
  for (int32_t node = 0; node < count; ++node) {
    if (parents[node] >= 0 && (merged_into[node] != node || children[node] == 1)) continue;
    places[node] = static_cast<int32_t>(names.size());
    names.push_back(traced.names[node]);
  }
  std::vector<int32_t> kept_parents(names.size(), -1);
  for (int32_t node = 0; node < count; ++node) {
    if (places[node] < 0 || parents[node] < 0) continue;
    int32_t above = merged_into[parents[node]];
    while (places[above] < 0) above = merged_into[parents[above]];
    kept_parents[places[node]] = places[above];
  }
  return {*Tree::FromParents(std::move(kept_parents)), std::move(names)};
}

}  // namespace

absl::StatusOr<NamedTree> TreeOfSamples(Samples samples, const ImportOptions& options,
                                        Notes& notes) {
  notes.source = CountOf(std::ssize(samples.records), "sample");
  HEMINODE_ASSIGN_OR_RETURN(Forest forest, AssembleForest(std::move(samples.records)));
  CheckThatTypeOneIsSoma(forest, samples.soma, notes);
  HEMINODE_ASSIGN_OR_RETURN(const int32_t root, options.root.empty()
                                                    ? DefaultRoot(forest, samples.soma, notes)
                                                    : FindRoot(forest, options.root));
  NamedTree traced = TreeAt(std::move(forest), root, "sample", notes);
  if (options.file.keep_samples) return traced;
  return MergeSomaAndSections(traced, samples.soma);
}

}  // namespace heminode::internal
