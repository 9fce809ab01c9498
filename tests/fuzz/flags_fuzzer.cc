#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/flags/grid.h"
#include "client/flags/grid_warnings.h"
#include "client/flags/numbers.h"
#include "client/flags/spelling.h"
#include "heminode/ensemble/classes.h"
#include "heminode/tree/tree.h"
#include "tests/fuzz/require.h"

namespace heminode::client {
namespace {

template <typename Value>
bool Accepted(const absl::StatusOr<Value>& value) {
  Require(value.ok() || absl::IsInvalidArgument(value.status()), "a refusal is bad input");
  Require(value.status().message().size() < 2000, "an error is short");
  return value.ok();
}

void CheckGrid(const absl::StatusOr<std::vector<double>>& grid) {
  if (!Accepted(grid)) return;
  Require(!grid->empty() && grid->size() <= kMaxGridValues, "a grid's size is in bounds");
  for (const double value : *grid) Require(std::isfinite(value), "a grid's values are finite");
}

// As the server would go on with it.
void CheckBranching(std::vector<std::vector<double>> pmfs) {
  const absl::StatusOr<Ensemble> ensemble = Ensemble::FromBranching(std::move(pmfs));
  if (!Accepted(ensemble)) return;
  for (const GroupBy group_by : {GroupBy::kShape, GroupBy::kTuple, GroupBy::kSize}) {
    const auto classes = Enumerate(*ensemble, group_by, {.max_classes = 100, .max_nodes = 300});
    if (!classes.ok()) continue;
    double total = 0;
    for (int64_t i = 0; i < (*classes)->count(); ++i) {
      total += (*classes)->Probability(i);
      Require((*classes)->Representative(i).Size() == (*classes)->Size(i), "a tree fits its class");
    }
    Require(std::abs(total - 1) < 1e-9, "probabilities sum to 1");
  }
}

void CheckFlag(std::string_view text) {
  CheckGrid(ParseGrid(text));
  for (const std::string& warning : GridWarnings(text)) {
    Require(warning.size() < 2000, "a warning is short");
  }
  CheckGrid(ParseFractionGrid(text));
  if (const auto grid = ParseIntegerGrid(text, 1000); Accepted(grid)) {
    for (const uint64_t value : *grid) Require(value <= 1000, "whole numbers are in bounds");
  }
  if (const auto number = ParseInteger(text, -5, 5); Accepted(number)) {
    Require(std::abs(*number) <= 5, "a whole number is in bounds");
  }
  if (auto parents = ParseParents(text); Accepted(parents)) {
    if (const auto tree = Tree::FromParents(*std::move(parents)); Accepted(tree)) {
      Require(tree->Canonical().Tuple() == tree->Tuple(), "renumbering keeps the tuple");
    }
  }
  if (auto pmfs = ParseBranching(text); Accepted(pmfs)) CheckBranching(*std::move(pmfs));
  LikelyWord(text, {"kappa", "current"});
}

}  // namespace
}  // namespace heminode::client

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  heminode::client::CheckFlag({reinterpret_cast<const char*>(data), size});
  return 0;
}
