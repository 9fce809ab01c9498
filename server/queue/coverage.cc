#include "server/queue/coverage.h"

#include <algorithm>

#include "heminode/status_macros.h"
#include "server/queue/unit_progress.h"
#include "server/store/cache.h"

namespace heminode::server {

absl::StatusOr<Coverage> CheckCoverage(const Store& store, const WorkPtr& work) {
  // Replays the unit from the cache, up to its first missing batch. Batches are computed in order,
  // so few later ones are cached.
  UnitProgress progress(work, /*window=*/1);
  while (!progress.done()) {
    const Batch batch = progress.TakeBatch();
    HEMINODE_ASSIGN_OR_RETURN(std::optional<Entry> entry,
                              ReadEntry(store, {work->digest(), batch}));
    if (!entry) {
      const double expected_core_s =
          std::max(work->expected_core_s(), progress.round_expected_core_s());
      return Coverage{.missing_core_s =
                          std::max(0.0, expected_core_s - progress.accepted_expected_core_s())};
    }
    progress.Accept(batch, *std::move(entry));
  }
  return Coverage{.complete = true};
}

}  // namespace heminode::server
