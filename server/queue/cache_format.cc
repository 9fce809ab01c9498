#include "server/queue/cache_format.h"

#include <openssl/sha.h>

#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace heminode::server {

bool Records(const Work& work) {
  const auto* firing = std::get_if<FiringWork>(&work.task);
  return firing != nullptr && (firing->recording.spikes || !firing->recording.compartments.empty());
}

Digest PlainDigest(const Work& work) {
  Digest digest = {};
  work.key.copy(digest.data(), digest.size());
  return digest;
}

Digest CacheDigest(const Work& work) {
  if (!Records(work)) return PlainDigest(work);
  const internal::Recording& recording = std::get<FiringWork>(work.task).recording;
  const std::string name = absl::StrCat(work.key, recording.spikes ? " spikes " : " ",
                                        std::bit_cast<uint64_t>(recording.interval_ms), " ",
                                        absl::StrJoin(recording.compartments, ","));
  std::array<unsigned char, SHA256_DIGEST_LENGTH> hash = {};
  SHA256(reinterpret_cast<const unsigned char*>(name.data()), name.size(), hash.data());
  Digest digest = {};
  std::memcpy(digest.data(), hash.data(), digest.size());
  return digest;
}

// Onset, offset and limit as little-endian doubles, with NaN for one that is absent.
std::string EncodeThreshold(const Threshold& threshold) {
  constexpr double kAbsent = std::numeric_limits<double>::quiet_NaN();
  const std::array currents = {threshold.onset.value_or(kAbsent),
                               threshold.offset.value_or(kAbsent),
                               threshold.limit.value_or(kAbsent)};
  return {reinterpret_cast<const char*>(currents.data()), sizeof(currents)};
}

absl::StatusOr<Threshold> DecodeThreshold(std::string_view bytes) {
  std::array<double, 3> currents = {};
  if (bytes.size() != sizeof(currents)) return absl::DataLossError("a stored threshold is damaged");
  std::memcpy(currents.data(), bytes.data(), sizeof(currents));
  const auto present = [](double current) {
    return std::isnan(current) ? std::nullopt : std::optional(current);
  };
  return Threshold{present(currents[0]), present(currents[1]), present(currents[2])};
}

}  // namespace heminode::server
