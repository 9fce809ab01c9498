#include "client/interface/format_flag.h"

namespace heminode::client {

Flag FormatFlag() {
  return {.name = "format",
          .help = "The output format; csv and json are not rounded (default table)",
          .choices = {"table", "csv", "json"},
          .group = "Output"};
}

Format ChosenFormat(const Arguments& arguments) {
  const auto name = arguments.Value("format");
  if (name == "csv") return Format::kCsv;
  return name == "json" ? Format::kJson : Format::kTable;
}

}  // namespace heminode::client
