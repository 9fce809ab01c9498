#ifndef HEMINODE_SERVER_ADMIN_WARNINGS_H_
#define HEMINODE_SERVER_ADMIN_WARNINGS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "server/store/store.h"

namespace heminode::server {

// What an admin should know about how this server was started, in whole sentences. They go in the
// log and in the server's status.
std::vector<std::string> ServerWarnings(const Store& store, bool checks_tokens,
                                        std::optional<absl::Time> certificate_expiry);

// The warning about the certificate, from 30 days before `expiry`.
std::optional<std::string> CertificateWarning(absl::Time expiry, absl::Time now);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ADMIN_WARNINGS_H_
