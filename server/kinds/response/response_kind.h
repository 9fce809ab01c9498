#ifndef HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_KIND_H_
#define HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_KIND_H_

#include <optional>
#include <string>
#include <vector>

#include "server/kinds/firing/firing_kind.h"

namespace heminode::server {

// How the root's spikes follow a stimulus. It is a FiringKind only so that ListResults gives its
// rates.
class ResponseKind final : public FiringKind {
 public:
  absl::StatusOr<UnitMaker> Prepare(const v1::JobSpec& spec, const TreeSets& trees) const override;
  std::string DescribeForErrors() const override { return "a response"; }
  absl::Status CheckLimits(const v1::JobSpec& spec, int64_t units) const override;
  std::optional<std::string> Warning(const v1::JobSpec& spec) const override;
  std::vector<Table> Tables(const v1::JobSpec& spec) const override;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_KIND_H_
