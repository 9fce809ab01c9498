#ifndef HEMINODE_SERVER_STORE_CONNECTION_H_
#define HEMINODE_SERVER_STORE_CONNECTION_H_

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"

struct sqlite3;
struct sqlite3_stmt;

namespace heminode::server {

struct Blob {
  std::string_view bytes;
};

// The value of one "?" in a statement. It does not own its text.
class SqlValue {
 public:
  // NOLINTBEGIN(google-explicit-constructor): values are written as plain lists.
  SqlValue(std::nullopt_t) {}
  SqlValue(int64_t number) : value_(number) {}
  SqlValue(int32_t number) : value_(int64_t{number}) {}
  SqlValue(double number) : value_(number) {}
  SqlValue(std::string_view text) : value_(text) {}
  SqlValue(const std::string& text) : value_(std::string_view(text)) {}
  SqlValue(Blob blob) : value_(blob) {}
  SqlValue(absl::Time time) : value_(absl::ToUnixMicros(time)) {}
  template <typename T>
  SqlValue(const std::optional<T>& value) : SqlValue(value ? SqlValue(*value) : std::nullopt) {}
  // NOLINTEND(google-explicit-constructor)

  int BindTo(sqlite3_stmt* statement, int position) const;

 private:
  std::variant<std::monostate, int64_t, double, std::string_view, Blob> value_;
};

// One row of a query's result, read from left to right.
class SqlRow {
 public:
  explicit SqlRow(sqlite3_stmt* statement) : statement_(statement) {}

  template <typename... T>
  void Read(T&... columns) {
    (Take(columns), ...);
  }

 private:
  void Take(int64_t& number);
  void Take(int32_t& number);
  void Take(bool& flag);
  void Take(double& number);
  void Take(std::string& bytes);
  void Take(absl::Time& time);
  template <typename T>
  void Take(std::optional<T>& value) {
    value.reset();
    if (!SkipNull()) Take(value.emplace());
  }
  bool SkipNull();

  sqlite3_stmt* statement_;
  int column_ = 0;
};

// The error for a full disk or a used-up quota: RESOURCE_EXHAUSTED.
absl::Status DiskFullError();

// An SQLite connection that prepares each statement once. For one thread at a time.
class Connection {
 public:
  // kFrozen is for a file that nothing writes, and creates no log or index file.
  enum class Mode : uint8_t { kWrite, kRead, kFrozen };
  using Values = std::initializer_list<SqlValue>;

  static absl::StatusOr<std::unique_ptr<Connection>> Open(const std::filesystem::path& file,
                                                          Mode mode);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection();

  absl::Status Query(std::string_view sql, Values values, absl::FunctionRef<void(SqlRow&)> visit);
  absl::Status Run(std::string_view sql, Values values = {});
  // The first column of the last row, or 0.
  absl::StatusOr<int64_t> Integer(std::string_view sql, Values values = {});
  // Runs several statements, and does not keep them prepared.
  absl::Status RunScript(const std::string& sql);
  // On error nothing changes.
  absl::Status Transact(absl::FunctionRef<absl::Status(Connection&)> write);

  // Grows the database file to hold the pages of the open transaction. They go to the write-ahead
  // log first, and without this a full disk could keep that log from ever being emptied.
  absl::Status AllocatePages();

  // Of the last statement.
  int64_t changed_rows() const;
  int64_t inserted_id() const;

 private:
  explicit Connection(sqlite3* database) : database_(database) {}
  absl::Status Error(int code) const;

  sqlite3* const database_;
  absl::flat_hash_map<std::string, sqlite3_stmt*> statements_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_CONNECTION_H_
