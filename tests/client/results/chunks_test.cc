#include "client/results/chunks.h"

#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode::client {
namespace {

// The rows of a chunk that is given as text, with its header.
absl::StatusOr<std::vector<Row>> RowsOfChunk(const std::string& text) {
  v1::TableChunk chunk;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &chunk));
  std::vector<Row> rows;
  absl::Status status = ForEachRow(chunk.header(), chunk, [&rows](const Row& row) {
    rows.push_back(row);
    return absl::OkStatus();
  });
  if (status.ok()) return rows;
  EXPECT_TRUE(rows.empty());
  return status;
}

TEST(Chunks, OneValueStandsForAllRowsAndAbsentValuesAreUndefined) {
  const auto rows = RowsOfChunk(R"(
    header {
      columns { type: COLUMN_TYPE_STRING }
      columns { type: COLUMN_TYPE_FLOAT }
      columns { type: COLUMN_TYPE_INT64 }
      columns { type: COLUMN_TYPE_BOOL }
    }
    row_count: 3
    columns { strings: "same" }
    columns { floats: [ 0.1, 0, 3 ] absent: 1 }
    columns { int64s: 0 absent: 0 }
    columns { bools: [ false, true, false ] absent: 0 })");
  ASSERT_TRUE(rows.ok()) << rows.status();
  const std::string same = "same";
  EXPECT_EQ(*rows, (std::vector<Row>{{same, 0.1F, Cell(), Cell()},
                                     {same, Cell(), Cell(), true},
                                     {same, 3.0F, Cell(), false}}));
}

TEST(Chunks, MalformedColumnsAreRefused) {
  for (const char* columns :
       {"", "columns { doubles: [1, 2] }", "columns { floats: [1, 2, 3] }",
        "columns { doubles: 1 absent: 1 }", "columns { doubles: [1, 2, 3] absent: -1 }"}) {
    const std::string start = "header { columns { type: COLUMN_TYPE_DOUBLE } } row_count: 3 ";
    EXPECT_TRUE(absl::IsInternal(RowsOfChunk(start + columns).status())) << columns;
  }
  EXPECT_TRUE(absl::IsUnimplemented(
      RowsOfChunk("header { columns { type: 99 } } row_count: 1 columns {}").status()));
}

}  // namespace
}  // namespace heminode::client
