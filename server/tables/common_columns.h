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

// parents, tuple, leaves, nodes and probability. If all rows have `one_tree`, it goes in the
// heading.
Layout<v1::TreeClass> TreeLayout(bool one_tree);

// The last columns of a table of results: the model, the ensemble, and a discard that the server
// chose. They come last so that they move no column of version 0.1.
Layout<v1::Point> TrailingLayout(const v1::JobSpec& spec);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_TABLES_COMMON_COLUMNS_H_
