#include "server/admin/warnings.h"

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "server/store/members.h"
#include "server/store/network_file_system.h"

namespace heminode::server {

std::vector<std::string> ServerWarnings(const Store& store, bool checks_tokens,
                                        std::optional<absl::Time> certificate_expiry) {
  std::vector<std::string> warnings;
  if (certificate_expiry) {
    if (const auto warning = CertificateWarning(*certificate_expiry, absl::Now())) {
      warnings.push_back(*warning);
    }
  }
  if (!checks_tokens && !ReadMembers(store).value_or(std::vector<MemberRecord>()).empty()) {
    warnings.emplace_back(
        "This data directory has members, but without --secure nobody needs a token, and everyone "
        "who can connect is an admin. Restart the server with --secure --require-tokens.");
  }
  if (const auto type = NetworkFileSystem(store.directory())) {
    warnings.push_back(absl::StrCat(
        "The data directory is on a network file system (", *type,
        "), so only one machine can use it at a time. A local disk is faster and safer: name one "
        "with --data-dir or HEMINODE_DATA_DIR."));
  }
  return warnings;
}

std::optional<std::string> CertificateWarning(absl::Time expiry, absl::Time now) {
  constexpr absl::Duration kDay = absl::Hours(24);
  if (expiry - now > 30 * kDay) return std::nullopt;
  const std::string date = absl::FormatTime("%F at %R UTC", expiry, absl::UTCTimeZone());
  const int64_t days = (expiry - now) / kDay;
  const std::string when =
      expiry <= now ? absl::StrCat("expired on ", date, ", so clients refuse to connect")
                    : absl::StrCat("expires ", days < 2 ? "" : absl::StrCat("in ", days, " days, "),
                                   "on ", date, ". Clients will then refuse to connect");
  return absl::StrCat("The server's certificate ", when,
                      ". An admin must renew it and restart the server.");
}

}  // namespace heminode::server
