#include "heminode/formats/waveform_file.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "heminode/model/waveform.h"

namespace heminode::internal {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

ImportedWaveform WaveformOf(const std::string& text) {
  absl::StatusOr<ImportedWaveform> read = ImportWaveform(text);
  EXPECT_TRUE(read.ok()) << text << "\n" << read.status();
  return read.value_or(ImportedWaveform{});
}

std::string WaveformError(const std::string& text) {
  return std::string(ImportWaveform(text).status().message());
}

TEST(WaveformFileTest, ReadsTheSameSamplesHoweverTheyWereSaved) {
  for (const char* text : {
           "0,1.5\n250,-2\n500.5,0\n",
           "0, 1.5\n250, -2\n500.5, 0",
           "sep=,\n0,1.5\n250,-2\n500.5,0\n",
           "0;1,5\n250;-2\n500,5;0\n",
           "0 1,5\n250 -2\n500,5 0\n",
           "0\t\t1,5\n250\t-2\n500,5\t0\n",
           "  0   1.5\n250 \t-2\n500.5\t0\n",
           "0,1.5 # first; of three\n# a comment\n\n250,-2\n500.5,0,# last\n",
           "\xef\xbb\xbftime_ms,value\r\n0,1.5\r\n250,-2\r\n500.5,0\r\n,\r\n",
           "time_s,value\n0,1.5\n0.25,-2\n0.5005,0\n",
           "time_us|value\n0|1.5\n250000|-2\n500500|0\n",
           "\"Time (s)\",\"I\"\n\"0\",\"1,5\"\n\"0,25\",\"-2\"\n\"0,5005\",\"0\"\n",
           ("sep=;\nTime course, cell 3;;\nRecorded 3 May 2024\n"
            "t, s;s(t)\n0;1,5\n0,25;-2\n0,5005;0\n"),
           "Time (ms)  Current (uA / cm2)\n0 1.5\n250 -2\n500.5 0\n",
           "time in s value\n0 1.5\n0.25 -2\n0.5005 0\n",
           "# time_s,value\n0.0e+00 1.5e+00\n2.5e-01 -2.0e+00\n5.005e-01 0.0e+00\n",
           "# time_s value\n# time course of a stretch\n0,1.5\n0.25,-2\n0.5005,0\n",
           "% time in seconds\n0,1.5\n0.25,-2\n0.5005,0\n",
           ",time_ms,value\n0,0,1.5\n1,250,-2\n2,500.5,0\n",
           "\ttime_ms\ty\n0\t0\t1.5\n1\t250\t-2\n2\t500.5\t0\n",
           "Unnamed: 0,seconds,y\n0,0,1.5\n1,0.25,-2\n2,0.5005,0\n",
           "\"time_ms\" \"y\"\n\"1\" 0 1.5\n\"2\" 250 -2\n\"3\" 500.5 0\n",
           "time_ms,0\n0,1.5\n250,-2\n500.5,0\n",
           "value,time_ms\n1.5,0\n-2,250\n0,500.5\n",
           "Time,Channel A\n(s),(uA/cm2)\n\n0,1.5\n0.25,-2\n0.5005,0\n",
           "cell,time_ms,current,stimulus\nno #1,0,9,1.5\nb,250,9,-2\nc,500.5,9,0\n",
           ("time_ms;value\n0;1,5;;a note\n250;\xe2\x88\x92"
            "2\n250;-2\n500,5;0\n"),
       }) {
    const ImportedWaveform read = WaveformOf(text);
    EXPECT_THAT(read.times_ms, ElementsAre(0, 250, 500.5)) << text;
    EXPECT_THAT(read.values, ElementsAre(1.5, -2, 0)) << text;
    EXPECT_THAT(read.warnings, IsEmpty()) << text;
  }
}

TEST(WaveformFileTest, KnowsTheUnitOfTimeByManyNames) {
  const auto last_ms = [](const std::string& name) {
    const std::vector<double> times = WaveformOf(name + ";y\n0;0\n2;1\n").times_ms;
    return times.empty() ? 0 : times.back();
  };
  for (const char* name :
       {"time_s", "t [s]", "seconds", "Time (sec)", "TIME/S", "timeSec", "tsec", "Time..s.",
        "Zeit in s", "Elapsed time (s)", "x (s)", "s", "Time_s_", "Time after the flash [s]"}) {
    EXPECT_EQ(last_ms(name), 2000) << name;
  }
  for (const char* name : {"Time (ms)", "t_ms", "ms", "msec", "timeMs", "time_mS", "timems",
                           "Time in milliseconds", "time (milli-seconds)", "times_ms"}) {
    EXPECT_EQ(last_ms(name), 2) << name;
  }
  for (const char* name : {"t (us)", "Time [µs]", "time_μs", "Time (\xb5s)", "microseconds"}) {
    EXPECT_EQ(last_ms(name), 0.002) << name;
  }
  for (const std::string name :
       {"time", "t", "times", "ts", "time_min", "Time (h)", "time (ns)", "time (10 ms)",
        "time (1/s)", "time x 10 (s)", "Time (?s)", "time (samples)", "x", "minutes"}) {
    EXPECT_THAT(WaveformError("# note\n" + name + ";s\n0;0\n2;1\n"),
                testing::AllOf(testing::StartsWith("line 2: "), HasSubstr("unit of time")))
        << name;
  }
}

TEST(WaveformFileTest, NamesTheLineAndTheCauseOfAFault) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "line 1: the file has no samples"},
      {"time_ms,y\n", "line 1: there are no samples"},
      {"time_ms,y\n0,1\n", "line 2: a waveform needs at least two"},
      {"0,0\n2,1\n\n1,0\n", "line 4: the time goes backwards, from '2' on line 2 to '1'"},
      {"0,0\n1,NaN\n", "line 2: the value 'NaN' is not a finite number"},
      {"0,nan\n1,0\n2,0\n", "line 1: expected a time and a value"},
      {"0,\n1,0\n2,0\n", "line 1: expected a time and a value"},
      {"time_ms,y\nnan,0\n1,0\n2,0\n", "line 2: the time 'nan'"},
      {"time_ms,y\n0,0\n1,inf\n", "line 3: the value 'inf'"},
      {"time_ms,y\n0,0\n1,1e999\n", "line 3: the value '1e999'"},
      {"time_ms,y\n0,0\n1,1.#INF\n", "line 3: the value '1.#INF'"},
      {"time_ms,y\n0,0\n1,#N/A\n", "line 3: the value '#N/A'"},
      {"time_ms,y\n0,0\n#REF!,1\n2,0\n", "line 3: '#REF!,1' starts with a spreadsheet's error"},
      {"#DIV/0!,0\n1,1\n2,0\n", "line 1: '#DIV/0!,0' starts with a spreadsheet's error"},
      {"time_ms,y\n0,0\n1,\n", "line 3: the value is missing"},
      {"time_ms,y\n-1,0\n1,0\n", "line 2: the time '-1' is negative"},
      {"time_s,y\n1700000000,0\n1700000001,0\n", "line 2: the time '1700000000' is too large"},
      {"0,0\n1,1\n1,2\n1,3\n", "line 4: this is the third row"},
      {"0.5\n1.5\n2.5\n", "line 1: there is only one column"},
      {"time_ms,a,b\n0,0,0\n1,1,1\n", "line 1: the stimulus could be in any of 2 columns"},
      {"0,0,0\n1,1,1\n", "line 1: '0,0,0' has 3 cells, but a file without a header"},
      {"0,1\n0.0,0.0\n1.0,2.0\n", "line 1: '0,1' seems to number the columns"},
      {",0,1\n0,0.0,0.0\n1,1.0,2.0\n", "line 2: '0,0.0,0.0' has 3 cells"},
      {"time_ms a stimulus\n0 1 2\n1 2\n", "line 3: '1 2' has 2 cells, but the header has 3"},
      {"time_s,y\nms,y\n0,0\n1,1\n", "line 2: the time 'ms'"},
      {std::string("\x93NUMPY\x01\0v\0", 10), "line 1: this is not a text file"},
  };
  for (const auto& [text, error] : cases) {
    EXPECT_THAT(WaveformError(text), testing::StartsWith(error)) << text;
  }
}

TEST(WaveformFileTest, NeverGuessesWhatACommaMeans) {
  EXPECT_THAT(WaveformOf("1,5;2,5\n30,5;1\n").times_ms, ElementsAre(1.5, 30.5));
  EXPECT_THAT(WaveformOf("1,5\n30,5\n").times_ms, ElementsAre(1, 30));
  EXPECT_THAT(WaveformOf("0,000;1,250\n1,000;2,500\n").values, ElementsAre(1.25, 2.5));
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"stimulus\n1,5\n2,5\n", "line 1: the header 'stimulus' gives no unit"},
      {"Time (ms)\n1,5\n2,5\n", "line 1: there is only one column"},
      {"time_ms;y\n1,5\n2,5\n", "line 2: the value is missing"},
      {"1,5;2,5\n2,5\n", "line 2: the value is missing"},
      {"1,5\n2,5;2,5\n", "line 2: '2,5;2,5' has 3 cells"},
      {"time_ms,y\n1,0,5\n2,1,5\n", "line 2: '1,0,5' has 3 cells, but the header has 2. If the"},
      {"0,5,1,5\n1,5,2,5\n", "line 1: '0,5,1,5' has 4 cells"},
      {"0\t0.5\n1,000\t1.5\n", "line 2: the comma in '1,000' could be"},
      {"0;0,5\n1.000;1,5\n", "line 2: the point in '1.000' could be"},
      {"0;0\n900;0\n1,200;1\n", "line 3: the comma in '1,200' could be"},
      {"0;0\n1 000;1\n", "line 2: the time '1 000'"},
  };
  for (const auto& [text, error] : cases) {
    EXPECT_THAT(WaveformError(text), testing::StartsWith(error)) << text;
  }
}

TEST(WaveformFileTest, ARepeatedTimeIsAJump) {
  const ImportedWaveform read = WaveformOf("0,2\n0,0\n10,0\n10,5\n30,5\n30,0\n");
  EXPECT_THAT(read.times_ms, ElementsAre(0, 1e-6, 10 - 1e-6, 10, 30 - 1e-6, 30));
  EXPECT_THAT(read.values, ElementsAre(2, 0, 0, 5, 5, 0));
  EXPECT_THAT(read.description, HasSubstr("3 jumps"));
  EXPECT_THAT(read.warnings, IsEmpty());
}

TEST(WaveformFileTest, SaysWhatItAssumedAndWarnsOfWhatIsDoubtful) {
  EXPECT_EQ(ImportWaveform("0,0\n100,2\n", "a.csv")->description,
            "a.csv: 2 samples from 0 to 100 ms, with values from 0 to 2; no header, so times were "
            "taken to be in ms");
  EXPECT_EQ(WaveformOf("t_s;note;stim\n0,5;a;1\n1;b;2\n").description,
            "2 samples from 500 to 1000 ms, with values from 1 to 2; times in s from 't_s', values "
            "from 'stim'; decimal commas; ignored: note");
  std::string rounded = "time_ms,y\n";
  for (int i = 0; i < 20; ++i) absl::StrAppend(&rounded, i / 2, ",", i, "\n");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"0,0\n0.5,1\n", "taken to last 0.5 ms"},
      {"# first column: seconds\n0,0\n60,1\n", "taken to last 60 ms"},
      {"# time (min)\n0,0\n60,1\n", "taken to last 60 ms"},
      {"A long stretch\n0,0.5\n60,1\n", "taken to last 60 ms"},
      {"time_s,y\n60,0\n61,1\n", "the first sample is at 60000 ms"},
      {"time_s,Current (pA)\n0,0\n1,1\n", "'Current (pA)' are used as uA/cm2"},
      {rounded, "10 times are repeated"},
  };
  for (const auto& [text, warning] : cases) {
    EXPECT_THAT(WaveformOf(text).warnings, ElementsAre(HasSubstr(warning))) << text;
  }
}

TEST(WaveformFileTest, GivesTheSameBitsInEveryUnitAndLocale) {
  std::mt19937_64 random(1);
  std::string ms = "time_ms,y\n", seconds = "time_s;y\n", numpy = "# time_s y\n";
  for (int64_t us = 0; us < 3'000'000'000; us += 1 + static_cast<int64_t>(random() % 3'000'000)) {
    const double time_us = static_cast<double>(us);
    const double value = static_cast<double>(random() % 2001) / 100 - 10;
    absl::StrAppendFormat(&ms, "%.3f,%.17g\n", time_us / 1e3, value);
    absl::StrAppendFormat(&seconds, "%.6f;%.17g\n", time_us / 1e6, value);
    absl::StrAppendFormat(&numpy, "%.18e %.18e\n", time_us * 1e-6, value);
  }
  const ImportedWaveform expected = WaveformOf(ms);
  ASSERT_GT(expected.values.size(), 1000);
  for (const std::string& text : {absl::StrReplaceAll(seconds, {{".", ","}}), numpy}) {
    const ImportedWaveform read = WaveformOf(text);
    EXPECT_EQ(read.times_ms, expected.times_ms);
    EXPECT_EQ(read.values, expected.values);
  }
}

TEST(WaveformFileTest, NamesTheLineThatPassesTheLimit) {
  std::string text;
  for (int64_t i = 0; i <= Waveform::kMaxSamples; ++i) absl::StrAppend(&text, i, ",1\n");
  EXPECT_THAT(WaveformError(text),
              testing::StartsWith("line 4000001: there are more than 4000000"));
}

}  // namespace
}  // namespace heminode::internal
