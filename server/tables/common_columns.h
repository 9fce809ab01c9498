#ifndef HEMINODE_SERVER_TABLES_COMMON_COLUMNS_H_
#define HEMINODE_SERVER_TABLES_COMMON_COLUMNS_H_

// The columns that tables of all kinds of job share.

#include <string_view>
#include <vector>

#include "heminode/v1/spec.pb.h"
#include "server/planning/plan.h"
#include "server/tables/layout.h"

namespace heminode::server {

// A column for each parameter that is swept, is not at its default, or is in `always`. The step
// always has one. Those that are not swept go in a table's heading.
Layout<v1::Point> PointLayout(const Plan& plan, const std::vector<std::string_view>& always);
Layout<v1::Point> SweptLayout(const v1::JobSpec& spec);

// Whether the job has a collection or a lesion, and so several of the user's own trees.
bool HasSeveralOwnTrees(const v1::JobSpec& spec);

// parents, tuple, leaves, nodes and probability. With `use_heading`, a job's only tree goes in the
// heading. A reader sees several own trees by name instead of by their parents.
Layout<v1::TreeClass> TreeLayout(const v1::JobSpec& spec, bool use_heading);
// name and removed, if the job has them. They follow all the columns of version 0.1.
Layout<v1::TreeClass> NameLayout(const v1::JobSpec& spec);

// The last columns of a table of results: the model, the ensemble, a discard that the server
// chose, and a coupling that is not uniform. They come last so that they move no column of version
// 0.1.
Layout<v1::Point> TrailingLayout(const v1::JobSpec& spec);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_TABLES_COMMON_COLUMNS_H_
