#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "heminode/formats/text.h"
#include "heminode/formats/waveform_file.h"
#include "tests/fuzz/require.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using heminode::Require;
  using heminode::internal::ImportWaveform;
  const auto can_be_shown = [](absl::string_view text) {
    return heminode::internal::IsPrintable(text) && text.size() < 8000;
  };
  const auto read = ImportWaveform({reinterpret_cast<const char*>(data), size});
  if (!read.ok()) {
    const absl::string_view message = read.status().message();
    Require(can_be_shown(message), "an error can be shown");
    Require(absl::StartsWith(message, "line ") || absl::StartsWith(message, "the gzip file "),
            "an error names its line");
    return 0;
  }
  Require(can_be_shown(read->description) && std::ranges::all_of(read->warnings, can_be_shown),
          "the description and the warnings can be shown");
  const auto& times = read->times_ms;
  Require(times.size() >= 2 && times.size() == read->values.size(), "each time has a value");
  Require(times[0] >= 0 && std::ranges::adjacent_find(times, std::greater_equal()) == times.end(),
          "times increase from 0 or later");
  std::string text = "time_ms,stimulus\n";
  for (size_t i = 0; i < times.size(); ++i) {
    Require(std::isfinite(times[i]) && std::isfinite(read->values[i]), "samples are finite");
    absl::StrAppendFormat(&text, "%.17g,%.17g\n", times[i], read->values[i]);
  }
  const auto again = ImportWaveform(text);
  Require(times.back() > 1e9 ||
              (again.ok() && again->times_ms == times && again->values == read->values),
          "what is written reads back");
  return 0;
}
