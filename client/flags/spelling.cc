#include "client/flags/spelling.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace heminode::client {
namespace {

// The fewest insertions, deletions, changes and swaps of neighbours that turn one into the other.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector distance(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      size_t& least = distance[i][j];
      if (i == 0 || j == 0) {
        least = i + j;
        continue;
      }
      least = std::min({distance[i - 1][j] + 1, distance[i][j - 1] + 1,
                        distance[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        least = std::min(least, distance[i - 2][j - 2] + 1);
      }
    }
  }
  return distance[a.size()][b.size()];
}

}  // namespace

std::optional<std::string> LikelyWord(std::string_view typed,
                                      const std::vector<std::string>& known) {
  constexpr size_t kLongestWord = 40;
  const std::string word = absl::AsciiStrToLower(std::string(typed.substr(0, kLongestWord)));
  std::optional<std::string> best;
  size_t best_distance = word.size() < 5 ? 2 : 3;
  for (const std::string& candidate : known) {
    size_t distance = EditDistance(word, candidate);
    if (word.size() > 1 && candidate.starts_with(word)) distance = std::min<size_t>(distance, 1);
    if (distance < best_distance) {
      best = candidate;
      best_distance = distance;
    }
  }
  return best;
}

}  // namespace heminode::client
