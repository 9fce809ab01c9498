#include "client/tree_files/paths.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/output/console.h"
#include "client/output/text.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

struct FolderContents {
  // Paths by the name that the server sees, which must be UTF-8. Several files may share one.
  std::map<std::string, std::set<std::string>> files;
  std::vector<std::string> subfolders;
  std::vector<std::string> special_files;  // Such as a named pipe, which could block for ever.
};

absl::StatusOr<FolderContents> ListFolder(const std::string& folder) {
  FolderContents contents;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = Printable(entry->path().filename().string());
    // A broken link counts as a file, so that a missing tree is an error.
    std::error_code ignored;
    if (entry->is_directory(ignored)) {
      contents.subfolders.push_back(name);
    } else if (entry->is_other(ignored)) {
      contents.special_files.push_back(name);
    } else {
      contents.files[name].insert(entry->path().string());
    }
  }
  if (error) {
    return absl::InvalidArgumentError(
        absl::StrFormat("cannot read '%s': %s", folder, error.message()));
  }
  return contents;
}

void NoteSkipped(const std::string& folder, const char* noun, std::vector<std::string> names) {
  if (names.empty()) return;
  std::ranges::sort(names);
  Tell(absl::StrFormat("Note: %s: skipped %s: %s", folder, Counted(std::ssize(names), noun),
                       ShortList(names)));
}

absl::StatusOr<std::vector<std::string>> TreeFilesIn(Connection& connection,
                                                     const std::string& folder) {
  HEMINODE_ASSIGN_OR_RETURN(FolderContents contents, ListFolder(folder));
  NoteSkipped(folder, "subfolder", std::move(contents.subfolders));
  NoteSkipped(folder, "special file", std::move(contents.special_files));
  v1::SelectTreeFilesRequest request;
  for (const auto& [name, paths] : contents.files) request.add_file_names(name);
  HEMINODE_ASSIGN_OR_RETURN(const auto selected,
                            connection.Call<v1::SelectTreeFilesResponse>(request));
  if (!selected.note().empty()) Tell(absl::StrCat("Note: ", folder, ": ", selected.note()));
  std::vector<std::string> files;
  for (const std::string& name : selected.file_names()) {
    files.insert(files.end(), contents.files[name].begin(), contents.files[name].end());
  }
  if (files.empty()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the directory '%s' holds no tree files", folder));
  }
  return files;
}

}  // namespace

bool IsFolder(const std::string& path) {
  std::error_code ignored;
  return path != "-" && std::filesystem::is_directory(path, ignored);
}

absl::StatusOr<std::vector<std::string>> ListTreeFiles(Connection& connection,
                                                       const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  std::vector<std::string> repeated;
  std::set<std::filesystem::path> seen;
  for (const std::string& path : paths) {
    std::vector<std::string> found = {path};
    if (IsFolder(path)) {
      HEMINODE_ASSIGN_OR_RETURN(found, TreeFilesIn(connection, path));
    }
    for (std::string& file : found) {
      // Only the folder is resolved, because links to one file are separate trees.
      std::error_code error;
      const std::filesystem::path absolute = std::filesystem::absolute(file, error);
      const auto parent = std::filesystem::canonical(absolute.parent_path(), error);
      const bool is_new = error || seen.insert(parent / absolute.filename()).second;
      (is_new ? files : repeated).push_back(std::move(file));
    }
  }
  if (!repeated.empty()) {
    Tell("Note: a file that is named again is read only once: " + ShortList(repeated));
  }
  return files;
}

}  // namespace heminode::client
