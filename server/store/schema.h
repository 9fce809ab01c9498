#ifndef HEMINODE_SERVER_STORE_SCHEMA_H_
#define HEMINODE_SERVER_STORE_SCHEMA_H_

#include <span>

#include "absl/status/status.h"
#include "server/store/connection.h"

namespace heminode::server {

// Script i takes a database from version i to version i + 1; version 0 is an empty file. To change
// the schema, add a script, and a database of the new version to tests/data/store.
std::span<const char* const> Migrations();

// Refuses a database that is another program's, or newer than `migrations` reach. Writes nothing.
absl::Status CheckVersion(Connection& connection, std::span<const char* const> migrations);
// Reads every page. DATA_LOSS if one is damaged.
absl::Status CheckPages(Connection& connection);

// Runs the scripts that the database lacks: all of them, or on error none.
absl::Status Migrate(Connection& connection, std::span<const char* const> migrations);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_SCHEMA_H_
