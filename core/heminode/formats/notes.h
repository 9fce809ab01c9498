#ifndef HEMINODE_FORMATS_NOTES_H_
#define HEMINODE_FORMATS_NOTES_H_

#include <string>
#include <vector>

namespace heminode::internal {

// What a reader has to tell the user, besides the tree.
struct Notes {
  std::string format;
  std::string source;  // What the nodes were made from, such as "5 samples". May be empty.
  std::vector<std::string> remarks;
  std::vector<std::string> ignored;  // Columns, mostly.
  std::vector<std::string> warnings;
};

// For advice that has to suit both clients.
inline constexpr char kRootOption[] = "--root (root= in Python)";

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_NOTES_H_
