#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "heminode/formats/file_names.h"
#include "tests/core/formats/detailed_trees.h"

namespace heminode {
namespace {

using examples::AllTrees;
using examples::ImportError;
using examples::OnlyTree;
using examples::Outline;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

TEST(NewickTreesTest, ReadsAndNumbersEveryTree) {
  const std::string text = "0;\n(a,b)c; (d)e;\n# more\n[&R] ((a,b)c)d;;\nx;\n(y)z";
  const ImportOptions options = {.file = {.file_name = "data/cells.nwk"}};
  std::vector<std::string> read;
  const std::vector<DetailedTree> trees = AllTrees(text, options).value();
  read.reserve(trees.size());
  for (const DetailedTree& tree : trees) read.push_back(tree.name + " " + Outline(tree));
  EXPECT_THAT(read,
              ElementsAre("cells:1 -1 / 0", "cells:2 -1,0,0 / c a b", "cells:3 -1,0 / e d",
                          "cells:4 -1,0,1,1 / d c a b", "cells:5 -1 / x", "cells:6 -1,0 / z y"));
  EXPECT_THAT(trees[1].description, StartsWith("data/cells.nwk, tree 2: Newick, 3 nodes"));
  EXPECT_EQ(OnlyTree("A title\n(a,b);\n", options).name, "cells");
  EXPECT_EQ(OnlyTree("Title;\n(a,b);\n").named.tree.node_count(), 3);
  EXPECT_THAT(std::string(ImportTree(text, options).status().message()),
              HasSubstr("keep one tree"));
}

TEST(NewickTreesTest, NamesTheLineOfABadTree) {
  EXPECT_THAT(ImportError("(a,b);\n(a,b);\n(a,(b);\n"),
              StartsWith("line 3: a '(' is never closed"));
  EXPECT_THAT(ImportError("(a,b)\n(a,b)\n"), HasSubstr("end each tree with ';'"));
  EXPECT_THAT(ImportError("(a,b);\nend\n"), StartsWith("line 2: 'end' follows a tree"));
  EXPECT_THAT(ImportError("(a,b);\n(c,d);\n", {.root = "a"}),
              StartsWith("line 2: in tree 2, the root 'a'"));
}

TEST(NewickTreesTest, StopsAtTheCallersError) {
  int calls = 0;
  const auto refuse = [&calls](const DetailedTree&) {
    return absl::CancelledError(absl::StrCat(++calls));
  };
  EXPECT_EQ(ImportTrees("(a);(b);", {.file = {.file_name = "t"}}, {}, refuse),
            absl::CancelledError("1"));
}

TEST(FileNamesTest, ATreeIsNamedAfterItsFile) {
  EXPECT_EQ(internal::TreeNameOfFile("a.b/cell 1.CNG.SWC.gz"), "cell 1.CNG");
  EXPECT_EQ(internal::TreeNameOfFile("cell.swc.txt"), "cell");
  EXPECT_EQ(internal::TreeNameOfFile("cell.graph"), "cell");
  EXPECT_EQ(internal::TreeNameOfFile("cell.2"), "cell.2");
  EXPECT_EQ(internal::TreeNameOfFile(".swc"), ".swc");
  EXPECT_EQ(internal::TreeNameOfFile("é\n\xff.csv"), "é\\x0a\\xff");
}

TEST(FileNamesTest, SelectsTracingsInNaturalOrderAndNamesTheRest) {
  const internal::FileSelection selection = internal::SelectTreeFiles(
      {"cell10.swc", "Cell2.ASC", "cell01.swc.gz", "cell.nwk", ".DS_Store", "._cell10.swc",
       "cell10.swc~", "README.md", "cell2.png", "metadata.csv"});
  EXPECT_THAT(selection.file_names,
              ElementsAre("cell.nwk", "cell01.swc.gz", "Cell2.ASC", "cell10.swc"));
  EXPECT_EQ(selection.note,
            "skipped 6 files: '._cell10.swc', '.DS_Store' (hidden or system files); 'cell10.swc~' "
            "(backups); "
            "'README.md' (documentation); 'cell2.png' (not named as tree files); 'metadata.csv' "
            "(tables or text beside tracings; name them to read them)");
}

TEST(FileNamesTest, SelectsTablesIfThereAreNoTracings) {
  const internal::FileSelection selection =
      internal::SelectTreeFiles({"b.txt", "a.csv", "c", "readme.txt", "a.swc.bak"});
  EXPECT_THAT(selection.file_names, ElementsAre("a.csv", "b.txt", "c"));
  EXPECT_THAT(selection.note, StartsWith("skipped 2 files"));
  EXPECT_EQ(internal::SelectTreeFiles({"a.csv"}).note, "");
}

}  // namespace
}  // namespace heminode
