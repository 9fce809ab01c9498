#include "heminode/formats/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace heminode::internal {

bool IsGzip(absl::string_view bytes) { return absl::StartsWith(bytes, "\x1f\x8b"); }

absl::StatusOr<std::string> Gunzip(absl::string_view bytes) {
  constexpr int kGzipOnly = 16 + MAX_WBITS;
  z_stream stream = {};
  if (inflateInit2(&stream, kGzipOnly) != Z_OK) {
    return absl::ResourceExhaustedError("there is not enough memory to expand the gzip file");
  }
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);

  std::string expanded;
  std::array<char, 1 << 16> block;
  while (true) {
    const absl::string_view input = bytes.substr(0, block.size());
    stream.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream.avail_in = input.size();
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    const int result = inflate(&stream, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END) {
      return absl::InvalidArgumentError("the gzip file is damaged or incomplete; copy it again");
    }
    bytes.remove_prefix(input.size() - stream.avail_in);
    expanded.append(block.data(), block.size() - stream.avail_out);
    if (expanded.size() > kMaxExpandedMib << 20) {
      return absl::InvalidArgumentError(absl::StrCat(
          "the gzip file expands to more than the limit of ", kMaxExpandedMib, " MiB"));
    }
    if (result == Z_STREAM_END) {
      // Zeros may pad the file. Anything else must be another member.
      if (bytes.find_first_not_of('\0') == bytes.npos) return expanded;
      inflateReset(&stream);
    }
  }
}

}  // namespace heminode::internal
