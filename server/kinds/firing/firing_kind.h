#ifndef HEMINODE_SERVER_KINDS_FIRING_FIRING_KIND_H_
#define HEMINODE_SERVER_KINDS_FIRING_FIRING_KIND_H_

#include <vector>

#include "server/kinds/firing/firing_work.h"
#include "server/kinds/job_kind.h"

namespace heminode::server {

// The root's rate and CV. The kinds that also record something build on this one.
class FiringKind : public JobKind {
 public:
  absl::StatusOr<UnitMaker> Prepare(const v1::JobSpec& spec, const TreeSets& trees) const override;
  std::vector<Table> Tables(const v1::JobSpec& spec) const override;
  bool HasRounds(const v1::JobSpec& spec) const override;
  absl::StatusOr<std::optional<v1::JobSpec>> NextRound(JobResults& job) const override;
  void FillTreeResult(const Numbers& numbers, v1::TreeResult& result) const override;

 protected:
  static absl::StatusOr<FiringRequest> RequestFor(const UnitInput& input);
  // `own`, followed by the tables "summary" and "trees", and by "stimulus" if the job has one.
  static std::vector<Table> WithFiringTables(const v1::JobSpec& spec, std::vector<Table> own);
  // The most seconds that a job of this many units may measure.
  static double MostMeasuredSeconds(const v1::JobSpec& spec, int64_t units);
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_FIRING_FIRING_KIND_H_
