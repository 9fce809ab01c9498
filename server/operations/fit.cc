#include "server/operations/fit.h"

#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/fit/census.h"
#include "heminode/fit/goodness_of_fit.h"
#include "heminode/status_macros.h"
#include "server/operations/uploads.h"
#include "server/results/fit_tables.h"
#include "server/results/fit_verdict.h"
#include "server/results/fitted_ensemble.h"
#include "server/results/trees.h"

namespace heminode::server::operations {
namespace {

absl::StatusOr<internal::Census> TakeCensus(v1::JobSpec spec) {
  if (!spec.has_tree() && !spec.has_collection()) {
    return absl::InvalidArgumentError("a fit needs a tree or a collection of trees");
  }
  spec.clear_lesion();
  spec.clear_parameters();
  HEMINODE_ASSIGN_OR_RETURN(const Plan plan, PlanTreesOnly(spec));
  internal::Census census;
  for (int64_t row = 0; row < plan.row_count(); ++row) {
    const v1::TreeClass planned = plan.TreeAt(plan.RowAt(row));
    HEMINODE_ASSIGN_OR_RETURN(
        const Tree tree, Tree::FromParents({planned.parents().begin(), planned.parents().end()}));
    census.Add(tree);
  }
  return census;
}

}  // namespace

absl::StatusOr<v1::FitEnsembleResponse> FitEnsemble(Backend& backend, const Caller& caller,
                                                    const v1::FitEnsembleRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  HEMINODE_ASSIGN_OR_RETURN(v1::JobSpec spec, ExpandSpec(backend, caller, request.spec()));
  HEMINODE_ASSIGN_OR_RETURN(const internal::Census census, TakeCensus(std::move(spec)));
  const internal::GoodnessOfFit fit = internal::TestGoodnessOfFit(census);

  v1::FitEnsembleResponse response;
  HEMINODE_ASSIGN_OR_RETURN(*response.mutable_branching(), BranchingTable(census));
  HEMINODE_ASSIGN_OR_RETURN(*response.mutable_comparison(), ComparisonTable(fit));
  for (std::string& sentence : DescribeFit(fit, std::ssize(census.trees()))) {
    response.add_verdict(std::move(sentence));
  }
  absl::StatusOr<FittedEnsemble> fitted = MakeFittedEnsemble(census);
  if (!fitted.ok()) {
    response.add_verdict(
        absl::StrCat("The fitted ensemble cannot be run: ", fitted.status().message(), "."));
    return response;
  }
  *response.mutable_ensemble() = std::move(fitted->ensemble);
  response.set_branching_text(std::move(fitted->branching_text));
  for (std::string& warning : fitted->warnings) response.add_verdict(std::move(warning));
  return response;
}

}  // namespace heminode::server::operations
