#include "server/operations/fit.h"

#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/fit/census.h"
#include "heminode/fit/goodness_of_fit.h"
#include "heminode/status_macros.h"
#include "server/planning/convert.h"
#include "server/results/fit_tables.h"
#include "server/results/fit_verdict.h"
#include "server/results/fitted_ensemble.h"

namespace heminode::server::operations {
namespace {

absl::StatusOr<internal::Census> TakeCensus(const v1::JobSpec& spec) {
  if (!spec.remove().empty() || !spec.uploaded_parts().empty() || spec.has_omitted()) {
    return absl::UnimplementedError("a fit takes neither removed leaves nor uploaded parts");
  }
  internal::Census census;
  if (spec.has_tree()) {
    HEMINODE_ASSIGN_OR_RETURN(const Tree tree, ToCheckedTree(spec.tree()));
    census.Add(tree);
  }
  for (const v1::Tree& given : spec.collection().trees()) {
    HEMINODE_ASSIGN_OR_RETURN(const Tree tree, ToCheckedTree(given));
    census.Add(tree);
  }
  if (census.trees().empty()) {
    return absl::InvalidArgumentError("a fit needs a tree or a collection of trees");
  }
  return census;
}

}  // namespace

absl::StatusOr<v1::FitEnsembleResponse> FitEnsemble(Backend&, const Caller& caller,
                                                    const v1::FitEnsembleRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  HEMINODE_ASSIGN_OR_RETURN(const internal::Census census, TakeCensus(request.spec()));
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
