#ifndef HEMINODE_SERVER_KINDS_THRESHOLD_THRESHOLD_KIND_H_
#define HEMINODE_SERVER_KINDS_THRESHOLD_THRESHOLD_KIND_H_

#include <string>
#include <vector>

#include "server/kinds/job_kind.h"

namespace heminode::server {

// The currents at which a tree without noise starts and stops firing.
class ThresholdKind final : public JobKind {
 public:
  absl::StatusOr<UnitMaker> Prepare(const v1::JobSpec& spec, const TreeSets& trees) const override;
  std::string DescribeForErrors() const override {
    return "thresholds, which are currents found without noise";
  }
  std::vector<Table> Tables(const v1::JobSpec& spec) const override;
  void FillTreeResult(const Numbers& numbers, v1::TreeResult& result) const override;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_THRESHOLD_THRESHOLD_KIND_H_
