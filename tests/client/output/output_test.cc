#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <cstdlib>
#include <random>
#include <string>

#include "client/output/cells.h"
#include "client/output/rows.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

using std::string_literals::operator""s;  // NOLINT(misc-unused-using-decls): a false alarm.

Sink SinkInto(std::string& out) {
  return [&out](std::string_view text) {
    out += text;
    return absl::OkStatus();
  };
}

std::string SampleIn(Format format) {
  std::string out;
  const auto writer = MakeRowWriter(format,
                                    {{"parents", Style::kList},
                                     {"kappa", Style::kPlain, Place::kHeading},
                                     {"rate_hz", Style::kMeasured},
                                     {"cv", Style::kFixed},
                                     {"cached", Style::kPlain, Place::kDataOnly},
                                     {"note", Style::kPlain, Place::kDisplayOnly}},
                                    {{"partial", "false"}}, SinkInto(out));
  EXPECT_TRUE(writer->Write({"-1,0"s, 1000.0, 118.50312, 0.25, true, ""s}).ok());
  EXPECT_TRUE(writer->Write({"-1"s, 1000.0, 0.45, {}, false, "capped"s}).ok());
  EXPECT_TRUE(writer->Finish().ok());
  return out;
}

std::string CsvText(const Cell& cell) {
  std::string text;
  AppendCsv(cell, Style::kPlain, text);
  return text;
}

TEST(Rows, TableRoundsAlignsAndLiftsConstants) {
  EXPECT_EQ(SampleIn(Format::kTable),
            "kappa=1000\n\n"
            "parents   rate_hz     cv  note\n"
            "-1,0     118.5     0.250\n"
            "-1         0.4500  -      capped\n");
}

TEST(Rows, CsvIsExact) {
  EXPECT_EQ(SampleIn(Format::kCsv),
            "parents,kappa,rate_hz,cv,cached\n"
            "\"-1,0\",1000,118.50312,0.25,true\n"
            "-1,1000,0.45,,false\n");
}

TEST(Rows, JsonHasTheColumnsOfCsv) {
  EXPECT_EQ(SampleIn(Format::kJson), R"({
  "partial": false,
  "rows": [
    {"parents": "-1,0", "kappa": 1000, "rate_hz": 118.50312, "cv": 0.25, "cached": true},
    {"parents": "-1", "kappa": 1000, "rate_hz": 0.45, "cv": null, "cached": false}
  ]
}
)");
}

TEST(Rows, AreWrittenBeforeTheEnd) {
  for (const Format format : {Format::kTable, Format::kCsv, Format::kJson}) {
    std::string out;
    const auto writer = MakeRowWriter(format, {{"n"}}, {}, SinkInto(out));
    for (int64_t n = 0; n < 5000; ++n) ASSERT_TRUE(writer->Write({n * n}).ok());
    EXPECT_NE(out.find("24990001"), std::string::npos);
  }
}

TEST(Cells, NumbersReadBackExactly) {
  std::mt19937_64 random(1);  // NOLINT(bugprone-random-generator-seed)
  for (int i = 0; i < 20'000; ++i) {
    const double any = std::bit_cast<double>(random());
    if (!std::isfinite(any)) continue;
    int exponent = 0;
    for (const double value : {any, std::ldexp(std::frexp(any, &exponent), i % 80 - 20)}) {
      ASSERT_EQ(std::strtod(CsvText(value).c_str(), nullptr), value);
    }
  }
  EXPECT_EQ(CsvText(0.3), "0.3");
  EXPECT_EQ(CsvText(100'000.0), "100000");
  EXPECT_EQ(CsvText(-77.8F), "-77.8");
  EXPECT_EQ(CsvText(UINT64_MAX), "18446744073709551615");
  EXPECT_EQ(CsvText(std::nan("")), "");
  EXPECT_EQ(JsonText(HUGE_VAL), "null");
}

TEST(Cells, TextStaysText) {
  EXPECT_EQ(CsvText("=SUM(A1)"s), "'=SUM(A1)");
  EXPECT_EQ(CsvText("@a,\"b\""s), R"("'@a,""b""")");
  EXPECT_EQ(CsvText("a;=b"s), "\"a;=b\"");
  EXPECT_EQ(CsvText("two\nlines"s), "\"two\nlines\"");
  EXPECT_EQ(JsonText("\"κ\\\n"s), R"("\"κ\\\n")");
  EXPECT_EQ(JsonText("\x01\xff"s), "\"\\u0001\uFFFD\"");
  EXPECT_EQ(TableText("κ\x1b[2J\n\xc2\x9b\xff"s, Style::kPlain), "κ?[2J???");
}

TEST(Cells, TableKeepsTheDigitsThatMatter) {
  EXPECT_EQ(TableText(9.99996, Style::kMeasured), "10.00");
  EXPECT_EQ(TableText(0.0304, Style::kError), "0.030");
  EXPECT_EQ(TableText(1.23456e-9, Style::kMeasured), "1.235e-09");
  EXPECT_EQ(TableText("-1,0,0,1,1,2,2,3,3,4,4,5,5,6,6,7,7,8,8"s, Style::kList),
            "-1,0,0,1,1,2,2,3,3,4,4,5,5,6,...");
}

TEST(Text, ReadsAsPeopleSpeak) {
  EXPECT_EQ(FormatDuration(0.025), "25 ms");
  EXPECT_EQ(FormatDuration(59.7), "1 min");
  EXPECT_EQ(FormatDuration(200), "3 min 20 s");
  EXPECT_EQ(FormatDuration(7190), "2 h");
  EXPECT_EQ(Counted(1, "unit"), "1 unit");
  EXPECT_EQ(Counted(893'669, "unit"), "893,669 units");
  EXPECT_EQ(ShellWord("Ada's data"), "'Ada'\\''s data'");
  EXPECT_EQ(Wrapped("one two three", 2, 10), "one two\n  three");
}

}  // namespace
}  // namespace heminode::client
