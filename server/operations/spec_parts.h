#ifndef HEMINODE_SERVER_OPERATIONS_SPEC_PARTS_H_
#define HEMINODE_SERVER_OPERATIONS_SPEC_PARTS_H_

#include <cstddef>
#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <string>
#include <utility>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"

namespace heminode::server::operations {

struct SpecPartLimits {
  absl::Duration lifetime = absl::Minutes(30);  // Since the part was last used.
  size_t bytes_per_owner = size_t{256} << 20;
  size_t bytes_in_all = size_t{1} << 30;
};

// Holds uploaded parts of specs in memory, each for its owner alone. Times are from SteadyTime.
// Thread-safe.
class SpecParts {
 public:
  explicit SpecParts(SpecPartLimits limits = {}) : limits_(limits) {}

  // Returns an id that depends on the bytes alone, so a repeat is harmless. An owner who is over
  // the limit loses the least recently used parts. RESOURCE_EXHAUSTED if others fill the server.
  absl::StatusOr<std::string> Put(const std::string& owner, std::string bytes, absl::Duration now);
  // Null if the part is gone, or is another owner's.
  std::shared_ptr<const std::string> Get(const std::string& owner, const std::string& id,
                                         absl::Duration now);
  // Frees the parts whose time is up.
  void Expire(absl::Duration now);

 private:
  struct Part {
    std::string id;
    std::shared_ptr<const std::string> bytes;
    absl::Duration last_use;
  };
  struct OwnerParts {
    std::list<Part> by_use;  // The least recently used is first.
    std::map<std::string, std::list<Part>::iterator> by_id;
    size_t bytes = 0;
  };

  void DropOldest(OwnerParts& parts) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::shared_ptr<const std::string> Use(const std::string& owner, const std::string& id,
                                         absl::Duration now) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const SpecPartLimits limits_;
  absl::Mutex mutex_;
  std::map<std::string, OwnerParts> owners_ ABSL_GUARDED_BY(mutex_);
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_SPEC_PARTS_H_
