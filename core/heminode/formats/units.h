#ifndef HEMINODE_FORMATS_UNITS_H_
#define HEMINODE_FORMATS_UNITS_H_

// Whether a tracing is in micrometres, and whether its sizes are diameters.

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "heminode/formats/samples.h"

namespace heminode::internal {

// Whether the text above the samples lists the columns as x, y, z and then a diameter.
bool NamesDiameterColumn(absl::string_view preamble);

// An error if the text above the samples states another unit. A mere mention gets a warning.
absl::Status CheckStatedUnit(absl::string_view preamble, std::vector<std::string>& warnings);

// An error if no nerve has such sizes in micrometres, and a warning if few have.
absl::Status CheckSizes(const TracedCell& cell, const TracedGeometry& geometry,
                        std::vector<std::string>& warnings);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_UNITS_H_
