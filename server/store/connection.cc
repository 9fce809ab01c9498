#include "server/store/connection.h"

#include <sqlite3.h>

#include <cerrno>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "heminode/status_macros.h"
#include "server/store/network_file_system.h"

namespace heminode::server {
namespace {

// SQLite takes a null pointer for NULL, however short the text.
const char* NeverNull(std::string_view bytes) { return bytes.empty() ? "" : bytes.data(); }

bool MeansNoRoom(int error) { return error == ENOSPC || error == EDQUOT || error == EFBIG; }

}  // namespace

absl::Status DiskFullError() {
  return absl::ResourceExhaustedError("the server's disk is full, or its quota is used up");
}

int SqlValue::BindTo(sqlite3_stmt* statement, int position) const {
  if (const auto* number = std::get_if<int64_t>(&value_)) {
    return sqlite3_bind_int64(statement, position, *number);
  }
  if (const auto* number = std::get_if<double>(&value_)) {
    return sqlite3_bind_double(statement, position, *number);
  }
  if (const auto* text = std::get_if<std::string_view>(&value_)) {
    return sqlite3_bind_text64(statement, position, NeverNull(*text), text->size(), SQLITE_STATIC,
                               SQLITE_UTF8);
  }
  if (const auto* blob = std::get_if<Blob>(&value_)) {
    return sqlite3_bind_blob64(statement, position, NeverNull(blob->bytes), blob->bytes.size(),
                               SQLITE_STATIC);
  }
  return sqlite3_bind_null(statement, position);
}

void SqlRow::Take(int64_t& number) { number = sqlite3_column_int64(statement_, column_++); }
void SqlRow::Take(int32_t& number) { number = sqlite3_column_int(statement_, column_++); }
void SqlRow::Take(bool& flag) { flag = sqlite3_column_int(statement_, column_++) != 0; }
void SqlRow::Take(double& number) { number = sqlite3_column_double(statement_, column_++); }

void SqlRow::Take(std::string& bytes) {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column_));
  bytes.assign(data == nullptr ? "" : data, sqlite3_column_bytes(statement_, column_));
  ++column_;
}

void SqlRow::Take(absl::Time& time) {
  time = absl::FromUnixMicros(sqlite3_column_int64(statement_, column_++));
}

bool SqlRow::SkipNull() {
  if (sqlite3_column_type(statement_, column_) != SQLITE_NULL) return false;
  ++column_;
  return true;
}

absl::StatusOr<std::unique_ptr<Connection>> Connection::Open(const std::filesystem::path& file,
                                                             Mode mode) {
  // Counting allocations takes a lock that all connections share.
  [[maybe_unused]] static const int configured = sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
  const std::string uri = absl::StrCat(
      "file:",
      absl::StrReplaceAll(file.string(), {{"%", "%25"}, {"?", "%3f"}, {"#", "%23"}, {"/", "%2f"}}),
      mode == Mode::kFrozen ? "?immutable=1" : "");
  const int access =
      mode == Mode::kWrite ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
  // unix-excl keeps the log's index in memory, and not in a file that is mapped over the network.
  const char* const vfs = mode != Mode::kFrozen && NetworkFileSystem(file) ? "unix-excl" : nullptr;
  sqlite3* database = nullptr;
  const int code =
      sqlite3_open_v2(uri.c_str(), &database, access | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, vfs);
  std::unique_ptr<Connection> connection(new Connection(database));
  if (code != SQLITE_OK) return connection->Error(code);
  constexpr int kBusyTimeoutMs = 2000;
  sqlite3_busy_timeout(database, kBusyTimeoutMs);
  // Temporary files might be on the same disk as the database, and that may be full.
  HEMINODE_RETURN_IF_ERROR(connection->RunScript("PRAGMA temp_store = MEMORY"));
  return connection;
}

Connection::~Connection() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(database_);
}

absl::Status Connection::Query(std::string_view sql, Values values,
                               absl::FunctionRef<void(SqlRow&)> visit) {
  errno = 0;
  sqlite3_stmt*& prepared = statements_[absl::string_view(sql.data(), sql.size())];
  int code = SQLITE_OK;
  if (prepared == nullptr) {
    code = sqlite3_prepare_v3(database_, sql.data(), static_cast<int>(sql.size()),
                              SQLITE_PREPARE_PERSISTENT, &prepared, nullptr);
  }
  sqlite3_stmt* const statement = prepared;
  int position = 0;
  for (const SqlValue& value : values) {
    if (code == SQLITE_OK) code = value.BindTo(statement, ++position);
  }
  if (code == SQLITE_OK) {
    while ((code = sqlite3_step(statement)) == SQLITE_ROW) {
      SqlRow row(statement);
      visit(row);
    }
  }
  absl::Status status = code == SQLITE_DONE ? absl::OkStatus() : Error(code);
  sqlite3_reset(statement);
  return status;
}

absl::Status Connection::Run(std::string_view sql, Values values) {
  return Query(sql, values, [](SqlRow&) {});
}

absl::StatusOr<int64_t> Connection::Integer(std::string_view sql, Values values) {
  int64_t number = 0;
  HEMINODE_RETURN_IF_ERROR(Query(sql, values, [&](SqlRow& row) { row.Read(number); }));
  return number;
}

absl::Status Connection::RunScript(const std::string& sql) {
  errno = 0;
  const int code = sqlite3_exec(database_, sql.c_str(), nullptr, nullptr, nullptr);
  return code == SQLITE_OK ? absl::OkStatus() : Error(code);
}

absl::Status Connection::Transact(absl::FunctionRef<absl::Status(Connection&)> write) {
  absl::Status status = Run("BEGIN IMMEDIATE");
  if (status.ok()) status = write(*this);
  if (status.ok()) status = Run("COMMIT");
  // After some errors SQLite has rolled back already.
  if (sqlite3_get_autocommit(database_) == 0) Run("ROLLBACK").IgnoreError();
  return status;
}

absl::Status Connection::AllocatePages() {
  HEMINODE_ASSIGN_OR_RETURN(const int64_t pages, Integer("PRAGMA page_count"));
  HEMINODE_ASSIGN_OR_RETURN(const int64_t page_bytes, Integer("PRAGMA page_size"));
  // SQLite acts on a size hint only if the file has a chunk size.
  auto chunk_bytes = static_cast<int>(page_bytes);
  sqlite3_file_control(database_, "main", SQLITE_FCNTL_CHUNK_SIZE, &chunk_bytes);
  sqlite3_int64 bytes = pages * page_bytes;
  errno = 0;
  const int code = sqlite3_file_control(database_, "main", SQLITE_FCNTL_SIZE_HINT, &bytes);
  if (code == SQLITE_OK) return absl::OkStatus();
  // SQLite may use posix_fallocate, which leaves errno as it was.
  if (errno == 0 || MeansNoRoom(errno)) return DiskFullError();
  return absl::InternalError(absl::StrCat("the database failed: ", sqlite3_errstr(code)));
}

int64_t Connection::changed_rows() const { return sqlite3_changes64(database_); }
int64_t Connection::inserted_id() const { return sqlite3_last_insert_rowid(database_); }

absl::Status Connection::Error(int code) const {
  // SQLite reports a quota or a limit on file size as a plain I/O error.
  const bool no_room = MeansNoRoom(errno) || MeansNoRoom(sqlite3_system_errno(database_));
  if (code == SQLITE_FULL || (no_room && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN))) {
    return DiskFullError();
  }
  const char* const message = sqlite3_errmsg(database_);
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
    return absl::DataLossError(absl::StrCat("the database is corrupt (", message, ")"));
  }
  return absl::InternalError(absl::StrCat("the database failed: ", message));
}

}  // namespace heminode::server
