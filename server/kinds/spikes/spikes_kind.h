#ifndef HEMINODE_SERVER_KINDS_SPIKES_SPIKES_KIND_H_
#define HEMINODE_SERVER_KINDS_SPIKES_SPIKES_KIND_H_

#include <cstdint>
#include <vector>

#include "server/kinds/firing/firing_kind.h"

namespace heminode::server {

// As a firing job, and keeps the root's spike times.
class SpikesKind final : public FiringKind {
 public:
  absl::StatusOr<UnitMaker> Prepare(const v1::JobSpec& spec, const TreeSets& trees) const override;
  absl::Status CheckLimits(const v1::JobSpec& spec, int64_t units) const override;
  std::vector<Table> Tables(const v1::JobSpec& spec) const override;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_SPIKES_SPIKES_KIND_H_
