#ifndef HEMINODE_SERVER_PLANNING_CONVERT_H_
#define HEMINODE_SERVER_PLANNING_CONVERT_H_

// The one place where the API's messages become core types.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "heminode/ensemble/classes.h"
#include "heminode/model/parameters.h"
#include "heminode/tree/tree.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::server {

absl::StatusOr<Tree> ToTree(const v1::Tree& tree);
// Also checks the names, and the limit on nodes.
absl::StatusOr<Tree> ToCheckedTree(const v1::Tree& tree);
absl::Status CheckNodeCount(int64_t nodes);

// A user's text, made short and printable for an error message.
std::string Excerpt(const std::string& text);

// Absent for "unspecified".
std::optional<GroupBy> ToGroupBy(v1::GroupBy group_by);

Model ToModel(v1::Model model);
Method ToMethod(v1::Method method);

StimulusKind ToStimulusKind(v1::StimulusShape shape);

// It takes a normalised spec and one of its points.
absl::StatusOr<Ensemble> ToEnsemble(const v1::JobSpec& spec, const v1::Point& point);

// The core's parameters at each point of a job. All of them share one copy of its waveform.
class JobParameters {
 public:
  // `spec` is normalised, and must outlive the result. A bad waveform is refused.
  static absl::StatusOr<JobParameters> Create(const v1::JobSpec& spec);

  Parameters At(const v1::Point& point) const;

 private:
  explicit JobParameters(const v1::JobSpec& spec) : spec_(&spec) {}

  const v1::JobSpec* spec_;
  std::shared_ptr<const Waveform> waveform_;
};

v1::TreeClass ToTreeClass(const Tree& tree, double probability);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_CONVERT_H_
