#include "heminode/formats/waveform_file.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/formats/description.h"
#include "heminode/formats/file_label.h"
#include "heminode/formats/gzip.h"
#include "heminode/formats/text.h"
#include "heminode/formats/waveform_layout.h"
#include "heminode/formats/waveform_samples.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

std::string DescribeWaveform(const WaveformLayout& layout, const WaveformSamples& samples,
                             const Notes& notes) {
  const auto [least, most] = std::ranges::minmax(samples.values);
  std::string line = absl::StrFormat("%d samples from %g to %g ms, with values from %g to %g",
                                     samples.values.size(), samples.times_ms.front(),
                                     samples.times_ms.back(), least, most);
  if (layout.unit) {
    absl::StrAppend(&line, "; times in ", layout.unit->name, " from ",
                    Quoted(layout.names[layout.time_column]), ", values from ",
                    Quoted(layout.names[layout.value_column]));
  } else {
    absl::StrAppend(&line, "; no header, so times were taken to be in ms");
  }
  if (samples.has_decimal_commas) absl::StrAppend(&line, "; decimal commas");
  if (samples.jumps > 0) absl::StrAppend(&line, "; ", CountOf(samples.jumps, "jump"));
  if (!notes.ignored.empty()) absl::StrAppend(&line, "; ignored: ", ColumnList(notes.ignored));
  return line;
}

void WarnAboutWaveform(const WaveformLayout& layout, const WaveformSamples& samples,
                       std::vector<std::string>& warnings) {
  const double first_ms = samples.times_ms.front();
  const double length_ms = samples.times_ms.back() - first_ms;
  const auto count = std::ssize(samples.values);
  // It would end within about one interval between spikes, or be sampled above 50 kHz.
  const bool too_quick = length_ms <= 20 || length_ms / static_cast<double>(count - 1) < 0.0199;
  if (!layout.unit && (too_quick || layout.unit_in_doubt)) {
    warnings.push_back(absl::StrFormat(
        "no header gives the unit of time, so the waveform was taken to last %g ms; if its times "
        "are in seconds, add a header such as 'time_s,stimulus'",
        length_ms));
  }
  if (first_ms > std::max(length_ms, 1000.0)) {
    warnings.push_back(absl::StrFormat(
        "the first sample is at %g ms, so every trial holds its value until then; if the waveform "
        "should start at once, shift its times to start at 0",
        first_ms));
  }
  if (samples.jumps_after_slopes > std::max<int64_t>(3, count / 100)) {
    warnings.push_back(absl::StrFormat(
        "%d times are repeated, and each was read as a jump; if they were rounded, save them with "
        "more digits",
        samples.jumps));
  }
  if (layout.unit && NamesOtherValueUnit(layout.names[layout.value_column])) {
    warnings.push_back(absl::StrCat(
        "the values of ", Quoted(layout.names[layout.value_column]),
        " are used as uA/cm2, without conversion; --amplitude (amplitude= in Python) scales them"));
  }
}

absl::StatusOr<ImportedWaveform> ReadWaveformBytes(absl::string_view bytes) {
  std::string expanded;
  if (IsGzip(bytes)) {
    HEMINODE_ASSIGN_OR_RETURN(expanded, Gunzip(bytes));
    bytes = expanded;
  }
  HEMINODE_ASSIGN_OR_RETURN(const DecodedText decoded, DecodeText(bytes));
  Notes notes;
  HEMINODE_ASSIGN_OR_RETURN(const WaveformLayout layout, FindWaveformLayout(decoded.text, notes));
  HEMINODE_ASSIGN_OR_RETURN(WaveformSamples samples, ReadWaveformSamples(layout));
  WarnAboutWaveform(layout, samples, notes.warnings);
  std::string description = DescribeWaveform(layout, samples, notes);
  return ImportedWaveform{std::move(samples.times_ms), std::move(samples.values),
                          std::move(description), std::move(notes.warnings)};
}

}  // namespace

absl::StatusOr<ImportedWaveform> ImportWaveform(absl::string_view bytes,
                                                const std::string& file_name) {
  const FileLabel label(file_name);
  HEMINODE_ASSIGN_OR_RETURN(ImportedWaveform waveform, label(ReadWaveformBytes(bytes)));
  waveform.description = label(waveform.description);
  for (std::string& warning : waveform.warnings) warning = label(warning);
  return waveform;
}

}  // namespace heminode::internal
