// Turns the trees and soma contours of a Neurolucida file into samples, as SWC would give them.

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "heminode/formats/asc_parser.h"
#include "heminode/formats/asc_tokens.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/samples.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// Each contour and each tree is compared with every soma.
constexpr size_t kMaxSomata = 200;

// The text must have a token.
absl::string_view CommentsAboveBlocks(absl::string_view text) {
  return text.substr(0, AscTokens(text).next().text.data() - text.data());
}

// The mean of the points, with twice their mean distance from it as the diameter.
Sample SphereOfContour(const std::vector<Sample>& contour) {
  // A closed contour may end by repeating its first point.
  const bool repeats = contour.size() > 1 && contour.front().centre == contour.back().centre;
  const size_t count = contour.size() - (repeats ? 1 : 0);
  if (count == 1) return contour.front();
  Sample sphere = {.type = kSomaType, .line = contour.front().line};
  for (size_t axis = 0; axis < 3; ++axis) {
    for (size_t i = 0; i < count; ++i) sphere.centre[axis] += contour[i].centre[axis];
    sphere.centre[axis] /= count;
  }
  for (size_t i = 0; i < count; ++i) sphere.diameter += Distance(sphere, contour[i]);
  sphere.diameter *= 2.0 / count;
  return sphere;
}

// A soma may be outlined in several planes of focus. Its widest contour then stands for it.
absl::StatusOr<std::vector<Sample>> FindSomata(const std::vector<std::vector<Sample>>& contours) {
  std::vector<Sample> somata;
  for (const std::vector<Sample>& contour : contours) {
    const Sample sphere = SphereOfContour(contour);
    const auto same = std::ranges::find_if(somata, [&sphere](const Sample& soma) {
      const double sideways =
          std::hypot(soma.centre[0] - sphere.centre[0], soma.centre[1] - sphere.centre[1]);
      return sideways <= (soma.diameter + sphere.diameter) / 2 &&
             std::abs(soma.centre[2] - sphere.centre[2]) < kWidestSoma;
    });
    if (same != somata.end()) {
      if (sphere.diameter > same->diameter) *same = sphere;
    } else if (somata.size() == kMaxSomata) {
      return FaultAt(sphere.line, "the file has more than ", kMaxSomata,
                     " cell bodies; export one cell");
    } else {
      somata.push_back(sphere);
    }
  }
  return somata;
}

// For each point that starts a tree, the nearest soma. It is -1 for other points.
std::vector<int32_t> NearestSomata(const AscContent& content, const std::vector<Sample>& somata,
                                   Notes& notes) {
  std::vector<int32_t> nearest(content.points.size(), -1);
  bool warned = false;
  for (size_t i = 0; i < nearest.size() && !somata.empty(); ++i) {
    if (content.parents[i] >= 0) continue;
    const Sample& start = content.points[i];
    const auto gap = [&start](const Sample& soma) {
      return Distance(start, soma) - soma.diameter / 2;
    };
    const auto soma = std::ranges::min_element(somata, {}, gap);
    nearest[i] = static_cast<int32_t>(soma - somata.begin());
    if (gap(*soma) > kWidestSoma && !std::exchange(warned, true)) {
      notes.warnings.push_back(
          absl::StrFormat("the tree on line %d starts %.3g micrometres from the soma, and was "
                          "linked to it; if it is not part of the cell, remove it",
                          start.line, gap(*soma)));
    }
  }
  return nearest;
}

// The somata come first, then the points. Ids count from 1.
absl::StatusOr<Samples> SamplesOfAsc(const AscContent& content, Notes& notes) {
  HEMINODE_ASSIGN_OR_RETURN(const std::vector<Sample> somata, FindSomata(content.soma_contours));
  const std::vector<int32_t> nearest = NearestSomata(content, somata, notes);
  Samples samples;
  const auto add = [&samples](const Sample& sample, int64_t parent) {
    samples.samples.push_back(sample);
    samples.records.push_back({.id = absl::StrCat(samples.samples.size()), .line = sample.line});
    if (parent >= 0) samples.records.back().parent = absl::StrCat(parent + 1);
  };
  std::vector<bool> has_trees(somata.size());
  for (const int32_t soma : nearest) {
    if (soma >= 0) has_trees[soma] = true;
  }
  std::vector<int64_t> soma_samples;
  for (size_t soma = 0; soma < somata.size(); ++soma) {
    soma_samples.push_back(std::ssize(samples.samples));
    if (has_trees[soma]) add(somata[soma], -1);
  }
  if (samples.samples.size() < somata.size())
    notes.ignored.emplace_back("cell bodies without trees");
  const int64_t first_point = std::ssize(samples.samples);
  for (size_t i = 0; i < nearest.size(); ++i) {
    const int32_t parent = content.parents[i];
    add(content.points[i], parent >= 0       ? first_point + parent
                           : nearest[i] >= 0 ? soma_samples[nearest[i]]
                                             : -1);
  }
  return samples;
}

}  // namespace

bool LooksLikeAsc(absl::string_view text, bool named_asc) {
  AscTokens tokens(text);
  if (tokens.next().kind != AscToken::kOpen) return false;
  if (absl::StrContains(CommentsAboveBlocks(text), "MicroBrightField")) return true;
  // Newick also starts with '(', but it has a ',' or a ';' between any two lists or numbers.
  const auto is_number = [](const AscToken& token) {
    return token.kind == AscToken::kWord && ParseNumber(token.text);
  };
  bool has_tag = named_asc;
  bool is_not_newick = false;
  while (tokens.next().kind != AscToken::kEnd && !(has_tag && is_not_newick)) {
    const AscToken token = tokens.Take();
    const AscToken& next = tokens.next();
    // Newick's quoted names and comments may hold anything.
    if (token.kind == AscToken::kWord && token.text.find_first_of("'[") != token.text.npos)
      return false;
    if (token.kind == AscToken::kOpen) {
      has_tag = has_tag || TypeNamed(next.text) || absl::EqualsIgnoreCase(next.text, "CellBody");
    } else if ((token.kind == AscToken::kClose && next.kind == AscToken::kOpen) ||
               (is_number(token) && is_number(next))) {
      const absl::string_view between(token.text.data(), next.text.data() - token.text.data());
      is_not_newick = is_not_newick || between.find_first_of(",;") == between.npos;
    }
  }
  return has_tag && is_not_newick;
}

absl::StatusOr<ParsedTree> ReadAsc(absl::string_view text, const ImportOptions& options,
                                   Notes& notes) {
  HEMINODE_ASSIGN_OR_RETURN(const AscContent content, ParseAsc(text));
  const std::vector<int64_t>& untyped = content.untyped_trees;
  if (content.points.empty()) {
    return FaultAt(untyped.empty() ? 1 : untyped.front(),
                   "the file has no tree; one starts with (Axon), (Dendrite) or (Apical), which "
                   "its points follow");
  }
  const std::vector<std::string> columns = {"x", "y", "z", "diameter"};
  notes.format = "Neurolucida ASC";
  notes.ignored = columns;
  notes.ignored.insert(notes.ignored.end(), content.skipped.begin(), content.skipped.end());
  if (!untyped.empty()) {
    notes.warnings.push_back(absl::StrCat(
        "left out ", CountOf(std::ssize(untyped), "block"), " of points without a type, from line ",
        untyped.front(), "; to read one as a tree, start it with (Axon) or (Dendrite)"));
  }
  HEMINODE_ASSIGN_OR_RETURN(Samples samples, SamplesOfAsc(content, notes));
  HEMINODE_ASSIGN_OR_RETURN(TracedTree traced, TreeOfSamples(std::move(samples), options, notes));
  traced.cell.columns = columns;
  traced.cell.preamble = CommentsAboveBlocks(text);
  return ParsedTree{.named = std::move(traced.named), .cell = std::move(traced.cell)};
}

}  // namespace heminode::internal
