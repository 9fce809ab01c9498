#include "server/kinds/threshold/threshold_work.h"

#include <memory>
#include <utility>

#include "heminode/status_macros.h"
#include "heminode/threshold/threshold.h"
#include "server/work/single_batch_work.h"

namespace heminode::server {
namespace {

class ThresholdWork final : public SingleBatchWork {
 public:
  ThresholdWork(std::string key, Tree tree, Parameters parameters)
      : SingleBatchWork(std::move(key), internal::ExpectedThresholdCoreSeconds(tree, parameters),
                        kThresholdPlaces,
                        [this](const KeepGoing& keep_going) { return Search(keep_going); }),
        tree_(std::move(tree)),
        parameters_(std::move(parameters)) {}

  // A search cannot say how far it is, so a slow one is judged by that of a small tree.
  std::optional<double> MeasureCostRatio() const override {
    constexpr double kAffordableCoreS = 0.3;
    if (expected_core_s() < kAffordableCoreS) return Work::MeasureCostRatio();
    Parameters equal_links = parameters_;
    equal_links.node_areas.clear();
    equal_links.link_kappas.clear();
    const ThresholdWork small("", *Tree::FromParents({-1, 0, 0, 1, 1, 2, 2}),
                              std::move(equal_links));
    return small.Work::MeasureCostRatio();
  }

 private:
  absl::StatusOr<Numbers> Search(const KeepGoing& keep_going) const {
    HEMINODE_ASSIGN_OR_RETURN(const Threshold found, FindThreshold(tree_, parameters_, keep_going));
    return Numbers{found.onset.value_or(kUndefined), found.offset.value_or(kUndefined),
                   found.limit.value_or(kUndefined)};
  }

  Tree tree_;
  Parameters parameters_;
};

}  // namespace

absl::StatusOr<WorkPtr> MakeThresholdWork(Tree tree, Parameters parameters) {
  HEMINODE_ASSIGN_OR_RETURN(std::string key, internal::ThresholdKey(tree, parameters));
  return std::make_shared<ThresholdWork>(std::move(key), std::move(tree), std::move(parameters));
}

}  // namespace heminode::server
