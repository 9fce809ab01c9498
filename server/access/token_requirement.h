#ifndef HEMINODE_SERVER_ACCESS_TOKEN_REQUIREMENT_H_
#define HEMINODE_SERVER_ACCESS_TOKEN_REQUIREMENT_H_

// The setting that keeps a data directory from being served over TCP without tokens.

#include <filesystem>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace heminode::server {

// The setting is on while this file is in the data directory, whatever it holds.
inline constexpr std::string_view kRequireTokensFile = "require-tokens";

// Turns the setting on, if it is off.
absl::Status RequireTokens(const std::filesystem::path& directory);

// Refuses to serve `directory` without tokens on `listen`, if the setting is on. A Unix socket is
// allowed, since the permissions of its file decide who can call.
absl::Status CheckMayServeWithoutTokens(const std::filesystem::path& directory,
                                        const std::string& listen);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ACCESS_TOKEN_REQUIREMENT_H_
