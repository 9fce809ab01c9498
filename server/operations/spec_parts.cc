#include "server/operations/spec_parts.h"

#include <iterator>

#include "absl/strings/escaping.h"
#include "server/crypto/sha256.h"
#include "server/sync/locks.h"

namespace heminode::server::operations {
namespace {

// With an allowance for its bookkeeping, so that empty parts are limited too.
size_t ChargedBytes(const std::string& bytes) { return bytes.size() + 1024; }

}  // namespace

absl::StatusOr<std::string> SpecParts::Put(const std::string& owner, std::string bytes,
                                           absl::Duration now) {
  std::string id = absl::BytesToHexString(Sha256(bytes));
  const size_t charge = ChargedBytes(bytes);
  Expire(now);
  const MutexLock lock(mutex_);
  if (Use(owner, id, now) != nullptr) return id;
  OwnerParts& parts = owners_[owner];
  while (!parts.by_use.empty() && parts.bytes + charge > limits_.bytes_per_owner) DropOldest(parts);
  if (charge > limits_.bytes_per_owner || bytes_ + charge > limits_.bytes_in_all) {
    return absl::ResourceExhaustedError(
        "the server has no room for more uploads now; try again later");
  }
  parts.by_use.push_back({id, std::make_shared<const std::string>(std::move(bytes)), now});
  parts.by_id[id] = std::prev(parts.by_use.end());
  parts.bytes += charge;
  bytes_ += charge;
  return id;
}

std::shared_ptr<const std::string> SpecParts::Get(const std::string& owner, const std::string& id,
                                                  absl::Duration now) {
  Expire(now);
  const MutexLock lock(mutex_);
  return Use(owner, id, now);
}

void SpecParts::Expire(absl::Duration now) {
  const MutexLock lock(mutex_);
  for (auto owner = owners_.begin(); owner != owners_.end();) {
    OwnerParts& parts = owner->second;
    while (!parts.by_use.empty() && now - parts.by_use.front().last_use > limits_.lifetime)
      DropOldest(parts);
    owner = parts.by_use.empty() ? owners_.erase(owner) : std::next(owner);
  }
}

void SpecParts::DropOldest(OwnerParts& parts) {
  const Part& oldest = parts.by_use.front();
  parts.bytes -= ChargedBytes(*oldest.bytes);
  bytes_ -= ChargedBytes(*oldest.bytes);
  parts.by_id.erase(oldest.id);
  parts.by_use.pop_front();
}

std::shared_ptr<const std::string> SpecParts::Use(const std::string& owner, const std::string& id,
                                                  absl::Duration now) {
  const auto of_owner = owners_.find(owner);
  if (of_owner == owners_.end()) return nullptr;
  OwnerParts& parts = of_owner->second;
  const auto found = parts.by_id.find(id);
  if (found == parts.by_id.end()) return nullptr;
  parts.by_use.splice(parts.by_use.end(), parts.by_use, found->second);
  found->second->last_use = now;
  return found->second->bytes;
}

}  // namespace heminode::server::operations
