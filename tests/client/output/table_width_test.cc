#include <gtest/gtest.h>

#include <random>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/output/table.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

std::string TableAtWidth(const std::vector<Column>& columns, const std::vector<Row>& rows,
                         int width) {
  std::string out;
  const auto writer = MakeTableWriter(columns, width, [&out](std::string_view text) {
    out += text;
    return absl::OkStatus();
  });
  for (const Row& row : rows) EXPECT_TRUE(writer->Write(row).ok());
  EXPECT_TRUE(writer->Finish().ok());
  return out;
}

TEST(TableWidth, BlocksRepeatTheKeyAndKeepAnErrorBesideItsValue) {
  EXPECT_EQ(TableAtWidth({{"kappa"}, {"spikes"}, {"rate_hz"}, {"rate_se_hz", Style::kError}},
                         {{1.0, int64_t{5}, 2.5, 0.25}, {10.0, int64_t{60}, 30.0, 0.5}}, 30),
            "kappa  spikes\n"
            "    1       5\n"
            "   10      60\n\n"
            "kappa  rate_hz  rate_se_hz\n"
            "    1      2.5        0.25\n"
            "   10     30          0.50\n");
}

TEST(TableWidth, RowsAreNumberedIfNoColumnsTellThemApart) {
  EXPECT_EQ(TableAtWidth({{"first"}, {"second"}}, {{1.0, 2.0}, {1.0, 3.0}}, 10),
            "#  first\n1      1\n2      1\n\n#  second\n1       2\n2       3\n");
}

TEST(TableWidth, TextIsWrappedByItsWidthOnTheScreen) {
  EXPECT_EQ(
      TableAtWidth({{"id"}, {"label"}}, {{1.0, std::string("樹状突起 樹状突起 樹状突起 end")}}, 28),
      "id  label\n 1  樹状突起 樹状突起\n    樹状突起 end\n");
  EXPECT_EQ(SplitToWidth("rate=123.456789", 8), (std::vector<std::string>{"rate=", "123.456789"}));
  EXPECT_EQ(RecordLines("cache", 6, "12 entries in a file of 3.5 MB", 26),
            "cache   12 entries in a\n        file of 3.5 MB\n");
}

TEST(TableWidth, AnyTableFitsAndKeepsEveryWord) {
  std::mt19937 random(1);
  for (int round = 0; round < 100; ++round) {
    const int width = 30 + random() % 70;
    std::vector<Column> columns(1 + random() % 14);
    // The first round passes the number of rows that are held at once.
    std::vector<Row> rows(round == 0 ? 2100 : 1 + random() % 5);
    for (size_t i = 0; i < columns.size(); ++i) {
      columns[i] = {absl::StrCat(std::string(1 + random() % 18, 'c'), i),
                    random() % 2 == 0 ? Style::kMeasured : Style::kError,
                    i > 0 && random() % 5 == 0 ? Place::kHeading : Place::kEverywhere};
      const bool is_text = columns[i].place != Place::kHeading && random() % 4 == 0;
      for (Row& row : rows) {
        std::string text = "text";
        for (int words = random() % 12; words > 0; --words) absl::StrAppend(&text, " w", random());
        row.push_back(is_text ? Cell(text) : Cell(random() / 1e5));
      }
    }
    const std::string fitted = TableAtWidth(columns, rows, width);
    for (const auto line : absl::StrSplit(fitted, '\n')) ASSERT_LE(line.size(), width) << fitted;
    std::multiset<std::string> words =
        absl::StrSplit(fitted, absl::ByAnyChar(" \n"), absl::SkipEmpty());
    const std::string wide = TableAtWidth(columns, rows, kUnlimitedWidth);
    for (const auto word : absl::StrSplit(wide, absl::ByAnyChar(" \n"), absl::SkipEmpty())) {
      const auto found = words.find(std::string(word));
      ASSERT_NE(found, words.end()) << word << " is not in\n" << fitted;
      words.erase(found);
    }
  }
}

}  // namespace
}  // namespace heminode::client
