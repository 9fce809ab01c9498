#ifndef HEMINODE_SERVER_STORE_SEARCH_H_
#define HEMINODE_SERVER_STORE_SEARCH_H_

// Queries for the list of jobs on the web page.

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "server/store/jobs.h"
#include "server/store/store.h"

namespace heminode::server {

struct JobSearch {
  // Words with spaces between them. The case of ASCII letters is ignored.
  std::string words;
  // What to match for each kind and each state, by number. In lower case.
  std::vector<std::string> kind_names;
  std::vector<std::string> state_names;
};

// The jobs for which each word is the id, or is in the label, owner, kind, state or description.
// Newest first.
absl::StatusOr<std::vector<int64_t>> SearchJobs(const Store& store, const JobFilter& filter,
                                                const JobSearch& search);

// For each unfinished job, its place among its owner's unfinished jobs, from 1: in order of
// priority, and then oldest first.
absl::StatusOr<absl::flat_hash_map<int64_t, int32_t>> ReadQueuePlaces(const Store& store);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_SEARCH_H_
