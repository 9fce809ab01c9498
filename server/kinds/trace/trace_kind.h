#ifndef HEMINODE_SERVER_KINDS_TRACE_TRACE_KIND_H_
#define HEMINODE_SERVER_KINDS_TRACE_TRACE_KIND_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/kinds/firing/firing_kind.h"

namespace heminode::server {

// The voltages of chosen nodes in one unbroken trial.
class TraceKind final : public FiringKind {
 public:
  absl::StatusOr<UnitMaker> Prepare(const v1::JobSpec& spec, const TreeSets& trees) const override;
  absl::Status ResolveOptions(v1::JobSpec& spec) const override;
  void ClearTreeDefaults(v1::JobSpec& spec) const override;
  std::optional<double> DefaultOf(std::string_view parameter) const override;
  std::string DescribeForErrors() const override { return "a trace"; }
  absl::Status CheckLimits(const v1::JobSpec& spec, int64_t units) const override;
  std::optional<std::string> Warning(const v1::JobSpec& spec) const override;
  std::vector<Table> Tables(const v1::JobSpec& spec) const override;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_TRACE_TRACE_KIND_H_
