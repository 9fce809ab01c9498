#ifndef CLIENT_TREE_FILES_REPORT_H_
#define CLIENT_TREE_FILES_REPORT_H_

// Says how many trees were read, without a line for each.

#include <string>
#include <vector>

#include "heminode/v1/service.pb.h"

namespace heminode::client {

// "3 trees from 3 files (2 SWC, 1 Newick), with 5 to 9 nodes; ignored: x, y, z". For one tree, it
// is the server's description. `trees` is not empty.
std::string DescribeReadTrees(const std::vector<std::string>& paths,
                              const std::vector<v1::TreeFromFile>& trees);

// The trees' warnings. Of several that differ only in their file, numbers and quoted text, it gives
// the first, and names the other trees.
std::vector<std::string> GroupWarnings(const std::vector<std::string>& paths,
                                       const std::vector<v1::TreeFromFile>& trees);

}  // namespace heminode::client

#endif  // CLIENT_TREE_FILES_REPORT_H_
