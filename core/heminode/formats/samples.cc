#include "heminode/formats/samples.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "heminode/formats/forest.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// The samples of type 1, by their nodes in the forest.
using Soma = absl::flat_hash_map<int32_t, Sample>;

// Without a soma, a piece with this share of the samples is the cell, and the rest are fragments.
constexpr double kMainPieceShare = 0.9;

Soma SomaOf(const Forest& forest, const std::vector<Sample>& samples) {
  const auto or_zero = [](double& length) { length = std::isnan(length) ? 0 : length; };
  Soma soma;
  for (int32_t node = 0; node < std::ssize(forest.records); ++node) {
    if (samples[forest.records[node]].type != kSomaType) continue;
    Sample& sample = soma[node] = samples[forest.records[node]];
    std::ranges::for_each(sample.centre, or_zero);
    or_zero(sample.diameter);
  }
  return soma;
}

// For a cell that is all of type 1: whether it is unlinked samples, or NeuroMorpho.Org's soma of
// three samples, two of them on the surface of the first.
bool IsBareSoma(const Forest& forest, const Soma& soma) {
  if (std::ranges::max(forest.parents) < 0) return true;
  if (forest.parents != std::vector<int32_t>{-1, 0, 0}) return false;
  const Sample& middle = soma.at(0);
  const double radius = middle.diameter / 2;
  return std::ranges::all_of(std::array{1, 2}, [&](int32_t node) {
    const Sample& end = soma.at(node);
    return end.diameter == middle.diameter &&
           std::abs(Distance(middle, end) - radius) < 0.05 * radius;
  });
}

// Whether samples of type 1 fork anywhere but at the first of them.
bool SomaBranches(const Forest& forest, const Soma& soma) {
  std::vector<int32_t> children(forest.parents.size());
  for (int32_t node = 0; node < std::ssize(children); ++node) {
    const int32_t parent = forest.parents[node];
    if (soma.contains(node) && soma.contains(parent) && ++children[parent] > 1 &&
        soma.contains(forest.parents[parent])) {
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
    if (!soma.contains(node)) has_neurites[roots[node]] = true;
  }
  return has_neurites;
}

// Some tracing programs leave the soma's samples unlinked. This links them to the first in the
// file.
absl::Status JoinSoma(Forest& forest, const Soma& soma, Notes& notes) {
  std::vector<int32_t> roots;
  for (int32_t node = 0; node < std::ssize(forest.parents); ++node) {
    if (forest.parents[node] < 0 && soma.contains(node)) roots.push_back(node);
  }
  if (roots.size() < 2) return absl::OkStatus();
  std::ranges::sort(roots, {}, [&](int32_t node) { return forest.nodes[node].line; });
  const std::vector<bool> has_neurites = PiecesWithNeurites(forest, soma);
  const NodeRecord* first = nullptr;
  const NodeRecord* other = nullptr;
  int32_t first_root = -1;
  for (const int32_t root : roots) {
    if (root != roots.front()) forest.parents[root] = roots.front();
    if (!has_neurites[root]) continue;
    if (first == nullptr) {
      first = &forest.nodes[root];
      first_root = root;
      continue;
    }
    other = &forest.nodes[root];
    const Sample& a = soma.at(first_root);
    const Sample& b = soma.at(root);
    if (Distance(a, b) >= std::max(kWidestSoma, a.diameter + b.diameter)) {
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
    if (!soma.contains(node) || soma.contains(forest.parents[node])) continue;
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

// For each sample, the one nearest the root among the linked samples of its soma; or itself.
std::vector<int32_t> MergeSoma(const TracedCell& cell) {
  // The pieces of this forest are the sets of samples that merge.
  Forest merging = {.parents = std::vector<int32_t>(cell.parents.size(), -1)};
  for (int32_t sample = 0; sample < std::ssize(cell.parents); ++sample) {
    const int32_t parent = cell.parents[sample];
    if (parent >= 0 && cell.samples[sample].type == kSomaType &&
        cell.samples[parent].type == kSomaType) {
      merging.parents[sample] = parent;
    }
  }
  return PieceRoots(merging);
}

// Keeps the root, the forks, the tips and the samples of `node_type`, and lists them in `cell`.
NamedTree MergeSections(std::vector<std::string> sample_names, std::optional<int32_t> node_type,
                        TracedCell& cell) {
  const std::vector<int32_t>& parents = cell.parents;
  const std::vector<int32_t>& merged_into = cell.merged_into;
  const auto count = static_cast<int32_t>(parents.size());
  std::vector<int32_t> children(count);
  for (int32_t node = 0; node < count; ++node) {
    if (parents[node] >= 0 && merged_into[node] == node) ++children[merged_into[parents[node]]];
  }
  std::vector<int32_t> places(count, -1);
  std::vector<std::string> names;
  for (int32_t node = 0; node < count; ++node) {
    const bool stays = children[node] != 1 || (node_type && cell.samples[node].type == node_type);
    if (parents[node] >= 0 && (merged_into[node] != node || !stays)) continue;
    places[node] = static_cast<int32_t>(names.size());
    names.push_back(std::move(sample_names[node]));
    cell.node_samples.push_back(node);
  }
  std::vector<int32_t> kept_parents(names.size(), -1);
  for (const int32_t node : cell.node_samples) {
    if (parents[node] < 0) continue;
    int32_t above = merged_into[parents[node]];
    while (places[above] < 0) above = merged_into[parents[above]];
    kept_parents[places[node]] = places[above];
  }
  return {*Tree::FromParents(std::move(kept_parents)), std::move(names)};
}

std::vector<int32_t> EachToItself(size_t count) {
  std::vector<int32_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

}  // namespace

double Distance(const Sample& a, const Sample& b) {
  const double x = a.centre[0] - b.centre[0];
  const double y = a.centre[1] - b.centre[1];
  const double z = a.centre[2] - b.centre[2];
  return std::sqrt(x * x + y * y + z * z);
}

std::optional<int32_t> TypeNamed(absl::string_view name) {
  int32_t type = kSomaType;
  for (const char* known : {"soma", "axon", "dendrite", "apical"}) {
    if (absl::EqualsIgnoreCase(name, known)) return type;
    ++type;
  }
  return std::nullopt;
}

absl::StatusOr<TracedTree> TreeOfSamples(Samples samples, const ImportOptions& options,
                                         Notes& notes) {
  notes.source = CountOf(std::ssize(samples.records), "sample");
  HEMINODE_ASSIGN_OR_RETURN(Forest forest, AssembleForest(std::move(samples.records)));
  Soma soma = SomaOf(forest, samples.samples);
  CheckThatTypeOneIsSoma(forest, soma, notes);
  HEMINODE_ASSIGN_OR_RETURN(const int32_t root, options.root.empty()
                                                    ? DefaultRoot(forest, soma, notes)
                                                    : FindRoot(forest, options.root));
  ChosenPiece piece = TreeAt(std::move(forest), root, "sample", notes);

  TracedCell cell = {.parents = piece.named.tree.parents()};
  cell.samples.reserve(piece.records.size());
  for (const int32_t record : piece.records) cell.samples.push_back(samples.samples[record]);
  const bool keep_samples = options.file.keep_samples;
  cell.merged_into =
      keep_samples || soma.empty() ? EachToItself(cell.samples.size()) : MergeSoma(cell);
  if (keep_samples) {
    cell.node_samples = cell.merged_into;
    return TracedTree{std::move(piece.named), std::move(cell)};
  }
  NamedTree named = MergeSections(std::move(piece.named.names), options.node_type, cell);
  return TracedTree{std::move(named), std::move(cell)};
}

}  // namespace heminode::internal
