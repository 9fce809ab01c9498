#ifndef CLIENT_TREE_FILES_TREE_NAMES_H_
#define CLIENT_TREE_FILES_TREE_NAMES_H_

#include <string>
#include <vector>

#include "heminode/v1/service.pb.h"

namespace heminode::client {

// Renames the trees that share a name. They get their files' endings ("a.swc", "a.asc") or their
// folders ("day1/cell", "day2/cell"), or as a last resort a number ("cell#2").
void MakeNamesDistinct(const std::vector<std::string>& paths, std::vector<v1::TreeFromFile>& trees);

}  // namespace heminode::client

#endif  // CLIENT_TREE_FILES_TREE_NAMES_H_
