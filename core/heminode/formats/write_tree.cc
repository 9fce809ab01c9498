#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_replace.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/records.h"
#include "heminode/formats/text.h"
#include "heminode/formats/tree_file.h"

namespace heminode {
namespace {

constexpr int32_t kMaxDrawnTreeNodes = 1'000;
constexpr size_t kPieceBytes = 65'536;

std::string CsvCell(std::string name) {
  if (internal::LooksLikeFormula(name) && !internal::ParseNumber(name))
    name.insert(name.begin(), '\'');
  if (name.find_first_of(",;|\"'#%") == std::string::npos) return name;
  return absl::StrCat("\"", absl::StrReplaceAll(name, {{"\"", "\"\""}}), "\"");
}

std::string NewickLabel(const std::string& name) {
  // Other programs read an underscore outside quotes as a space.
  if (name.find_first_of("()[],:;'\" _#") == std::string::npos && internal::PlainId(name) == name) {
    return name;
  }
  return absl::StrCat("'", absl::StrReplaceAll(name, {{"'", "''"}}), "'");
}

class TreeWriter {
 public:
  TreeWriter(const Tree& tree, std::span<const std::string> names, const TextSink& sink)
      : tree_(tree),
        names_(names),
        sink_(sink),
        first_child_(tree.node_count(), -1),
        next_sibling_(tree.node_count(), -1) {
    for (int32_t node = tree.node_count(); node-- > 0;) {
      if (node == tree.root()) continue;
      next_sibling_[node] = std::exchange(first_child_[Parent(node)], node);
    }
  }

  void WriteEdges() {
    Put("parent,child\n");
    // The root needs a row of its own if it has no link, or if its name would mean "no parent".
    if (const std::string root = Name(tree_.root());
        tree_.node_count() == 1 || internal::MarksRoot(root)) {
      Put(absl::StrCat(",", CsvCell(root), "\n"));
    }
    for (int32_t node = 0; node < tree_.node_count() && open_; ++node) {
      if (node == tree_.root()) continue;
      Put(absl::StrCat(CsvCell(Name(Parent(node))), ",", CsvCell(Name(node)), "\n"));
    }
  }

  // The root comes first, and the other nodes keep their order.
  void WriteAdjacency() {
    const int32_t root = tree_.root();
    const auto column = [root](int32_t node) -> size_t {
      return node == root ? 0 : node < root ? node + 1 : node;
    };
    std::string zeros;
    for (int32_t node = 0; node < tree_.node_count(); ++node) zeros += "0,";
    zeros.back() = '\n';
    for (int32_t place = 0; place < tree_.node_count() && open_; ++place) {
      const int32_t node = place == 0 ? root : place <= root ? place - 1 : place;
      std::string row = zeros;
      if (node != root) row[2 * column(Parent(node))] = '1';
      for (int32_t child = first_child_[node]; child >= 0; child = next_sibling_[child]) {
        row[2 * column(child)] = '1';
      }
      Put(row);
    }
  }

  void WriteNewick() {
    VisitDepthFirst([&](int32_t node) { Put(first_child_[node] >= 0 ? "(" : ""); },
                    [&](int32_t node) {
                      Put(absl::StrCat(first_child_[node] >= 0 ? ")" : "", NewickLabel(Name(node)),
                                       next_sibling_[node] >= 0 ? "," : ""));
                    });
    Put(";\n");
  }

  void WriteDrawing() {
    std::vector<std::string> margins = {""};
    VisitDepthFirst(
        [&](int32_t node) {
          const bool last = next_sibling_[node] < 0;
          const bool root = node == tree_.root();
          Put(absl::StrCat(margins.back(), root ? "" : last ? "└─ " : "├─ ", Name(node), "\n"));
          margins.push_back(absl::StrCat(margins.back(), root ? "" : last ? "   " : "│  "));
        },
        [&](int32_t) { margins.pop_back(); });
  }

  absl::Status Finish() {
    if (open_ && !piece_.empty()) open_ = sink_(piece_);
    return open_ ? absl::OkStatus() : absl::CancelledError("writing the tree was stopped");
  }

 private:
  int32_t Parent(int32_t node) const { return tree_.parents()[node]; }
  std::string Name(int32_t node) const {
    return names_.empty() ? absl::StrCat(node) : names_[node];
  }

  // Depth first, without recursion.
  template <typename Enter, typename Leave>
  void VisitDepthFirst(const Enter& enter, const Leave& leave) const {
    for (int32_t node = tree_.root(); node >= 0 && open_;) {
      enter(node);
      if (first_child_[node] >= 0) {
        node = first_child_[node];
        continue;
      }
      for (leave(node); next_sibling_[node] < 0 && node != tree_.root();)
        leave(node = Parent(node));
      node = next_sibling_[node];
    }
  }

  // A piece may end inside a character.
  void Put(const std::string& text) {
    piece_ += text;
    for (; piece_.size() >= kPieceBytes; piece_.erase(0, kPieceBytes)) {
      open_ = open_ && sink_({piece_.data(), kPieceBytes});
    }
  }

  const Tree& tree_;
  std::span<const std::string> names_;
  const TextSink& sink_;
  std::vector<int32_t> first_child_;
  std::vector<int32_t> next_sibling_;
  std::string piece_;
  bool open_ = true;
};

}  // namespace

absl::Status WriteTree(const Tree& tree, std::span<const std::string> names, TreeFormat format,
                       const TextSink& sink) {
  if (!names.empty() && std::ssize(names) != tree.node_count()) {
    return absl::InvalidArgumentError(absl::StrCat("the tree has ", tree.node_count(),
                                                   " nodes but ", names.size(),
                                                   " names; give one each, or none"));
  }
  for (const std::string& name : names) {
    if (name.empty() || !internal::IsPrintable(name)) {
      return absl::InvalidArgumentError(absl::StrCat("the node name ", internal::Quoted(name),
                                                     " is empty or not printable UTF-8"));
    }
  }
  TreeWriter writer(tree, names, sink);
  switch (format) {
    case TreeFormat::kSwc:
    case TreeFormat::kAsc:
      return absl::InvalidArgumentError(absl::StrCat("a tree has no coordinates to write as ",
                                                     format == TreeFormat::kSwc ? "SWC" : "ASC",
                                                     "; choose edges, adjacency or Newick"));
    case TreeFormat::kEdges:
      writer.WriteEdges();
      break;
    case TreeFormat::kAdjacency:
      writer.WriteAdjacency();
      break;
    case TreeFormat::kNewick:
      writer.WriteNewick();
      break;
    case TreeFormat::kDrawing:
      if (tree.node_count() > kMaxDrawnTreeNodes) {
        return absl::InvalidArgumentError(
            absl::StrCat("a tree of ", tree.node_count(), " nodes exceeds the limit of ",
                         kMaxDrawnTreeNodes, " for a drawing; write it as edges or Newick"));
      }
      writer.WriteDrawing();
      break;
  }
  return writer.Finish();
}

}  // namespace heminode
