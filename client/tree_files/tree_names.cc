#include "client/tree_files/tree_names.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

// A tree's possible names, from the plainest: "cell", "cell.swc", "day1/cell", "day1/cell.swc", ...
std::vector<std::string> PossibleNames(const std::string& name, const std::string& path,
                                       bool shares_its_file) {
  std::error_code ignored;
  const auto file = std::filesystem::absolute(path, ignored).lexically_normal();
  const size_t colon = shares_its_file ? std::min(name.rfind(':'), name.size()) : name.size();
  std::vector<std::string> names = {name, Printable(file.filename().string()) + name.substr(colon)};
  for (auto folder = file.parent_path(); folder.has_filename(); folder = folder.parent_path()) {
    for (int i = 0; i < 2; ++i) {
      names.push_back(Printable(folder.filename().string()) + "/" + names[names.size() - 2]);
    }
  }
  return names;
}

// The first choice that tells all the trees apart and is not taken, or else numbered names.
std::vector<std::string> ChooseNames(const std::vector<std::vector<std::string>>& possible,
                                     const std::set<std::string>& taken) {
  size_t choices = 0;
  for (const auto& own : possible) choices = std::max(choices, own.size());
  std::vector<std::string> names;
  for (size_t choice = 1; choice < choices; ++choice) {
    std::set<std::string> fresh;
    for (const auto& own : possible) {
      names.push_back(own[std::min(choice, own.size() - 1)]);
      if (!taken.contains(names.back())) fresh.insert(names.back());
    }
    if (fresh.size() == names.size()) return names;
    names.clear();
  }
  for (int number = 1; names.size() < possible.size(); ++number) {
    const std::string name = absl::StrCat(possible.front().front(), "#", number);
    if (!taken.contains(name)) names.push_back(name);
  }
  return names;
}

}  // namespace

void MakeNamesDistinct(const std::vector<std::string>& paths,
                       std::vector<v1::TreeFromFile>& trees) {
  std::map<std::string, std::vector<v1::TreeFromFile*>> by_name;
  std::set<std::string> taken;
  std::vector<int> trees_in_file(paths.size());
  for (v1::TreeFromFile& read : trees) {
    by_name[read.tree().name()].push_back(&read);
    taken.insert(read.tree().name());
    ++trees_in_file[read.file()];
  }
  for (const auto& [name, group] : by_name) {
    if (group.size() == 1) continue;
    std::vector<std::vector<std::string>> possible;
    for (const v1::TreeFromFile* read : group) {
      possible.push_back(PossibleNames(name, paths[read->file()], trees_in_file[read->file()] > 1));
    }
    const std::vector<std::string> names = ChooseNames(possible, taken);
    for (size_t i = 0; i < group.size(); ++i) group[i]->mutable_tree()->set_name(names[i]);
    taken.insert(names.begin(), names.end());
  }
}

}  // namespace heminode::client
