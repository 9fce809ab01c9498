#ifndef CLIENT_FLAGS_SPELLING_H_
#define CLIENT_FLAGS_SPELLING_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heminode::client {

// The known word that `typed` most likely stands for: one that differs by one or two typing errors,
// or one that starts with `typed`.
std::optional<std::string> LikelyWord(std::string_view typed,
                                      const std::vector<std::string>& known);

}  // namespace heminode::client

#endif  // CLIENT_FLAGS_SPELLING_H_
