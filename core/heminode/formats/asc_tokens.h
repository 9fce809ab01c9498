#ifndef HEMINODE_FORMATS_ASC_TOKENS_H_
#define HEMINODE_FORMATS_ASC_TOKENS_H_

// The tokens of Neurolucida's text format.

#include <cstdint>

#include "absl/strings/string_view.h"

namespace heminode::internal {

struct AscToken {
  enum Kind : uint8_t {
    kOpen,
    kClose,
    kBar,
    kSpineOpen,
    kSpineClose,
    kWord,
    kString,
    kUnclosedString,
    kEnd
  };

  Kind kind = kEnd;
  absl::string_view text;  // A number is a word. A string comes without its quotes.
  int64_t line = 0;
};

// Skips white space and comments, and commas except inside a word. A copy reads on from the same
// place.
class AscTokens {
 public:
  explicit AscTokens(absl::string_view text) : rest_(text) { Take(); }

  const AscToken& next() const { return next_; }
  AscToken Take();

 private:
  void SkipBlanks();

  absl::string_view rest_;
  int64_t line_ = 1;
  AscToken next_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_ASC_TOKENS_H_
