#include "heminode/formats/read_tree.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "tests/core/examples.h"

namespace heminode {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

struct ImportCase {
  std::string bytes;
  std::string expected;      // "parents / names", or a part of the error.
  std::string warning = {};  // A part of the only warning, if there is one.
  std::string root = {};
};

void ExpectTrees(const std::vector<ImportCase>& cases) {
  for (const ImportCase& file : cases) {
    SCOPED_TRACE(file.bytes);
    const absl::StatusOr<ImportedTree> imported = ImportTree(file.bytes, {.root = file.root});
    EXPECT_EQ(imported.status(), absl::OkStatus());
    if (!imported.ok()) continue;
    EXPECT_EQ(absl::StrCat(absl::StrJoin(imported->named.tree.parents(), ","), " / ",
                           absl::StrJoin(imported->named.names, " ")),
              file.expected);
    if (file.warning.empty()) {
      EXPECT_THAT(imported->warnings, IsEmpty());
    } else {
      EXPECT_THAT(imported->warnings, ElementsAre(HasSubstr(file.warning)));
    }
  }
}

void ExpectErrors(const std::vector<ImportCase>& cases) {
  for (const ImportCase& file : cases) {
    EXPECT_THAT(std::string(ImportTree(file.bytes, {.root = file.root}).status().message()),
                HasSubstr(file.expected))
        << file.bytes;
  }
}

// SWC from {type, parent} pairs. Samples are numbered from 1, and lie `spacing` apart.
std::string SwcOf(const std::vector<std::pair<int, int>>& samples, int spacing = 10) {
  std::string text;
  int id = 0;
  for (const auto& [type, parent] : samples) {
    ++id;
    absl::StrAppend(&text, id, " ", type, " ", id * spacing, " 0 0 1 ", parent, "\n");
  }
  return text;
}

TEST(ImportTreeTest, TablesOfSamplesAreReadAsSwc) {
  // The chain 1-2-3, in which sample 2 is not a node.
  for (const char* bytes : {
           "Unnamed: 0,id,type,x,y,z,r,pid\n0,1,1,0,0,0,5,-1\n1,2,3,1,0,0,1,1\n2,3,3,2,0,0,1,2\n",
           ",0,1,2,3,4,5,6\n0,1,1,0,0,0,5,-1\n1,2,3,1,0,0,1,1\n2,3,3,2,0,0,1,2\n",
           "0,1,2,3,4,5,6\n1,1,0,0,0,5,-1\n2,3,1,0,0,1,1\n3,3,2,0,0,1,2\n",
           "1 1 0 0 0 5 0\n2 3 1 0 0 1 1\n3 3 2 0 0 1 2\n",
           "bodyId,rowId,x,y,z,radius,link\n77,1,0,0,0,5,-1\n77,2,1,0,0,1,1\n77,3,2,0,0,1,2\n",
           "id,type,x,y,z,radius,parent\n1,soma,0,0,0,5,\n2,axon,1,0,0,1,1.0\n3,axon,2,0,0,1,2.0\n",
           "pid\tid\tx (µm)\ty\tz\td\n\t1\t0\t0\t0\t5\n1\t2\t\t\t\t\n2\t3\t2\t0\t0\t1\n",
           "# id parent x y z radius\n1 -1 0 0 0 5\n2 1 1 0 0 1\n3 2 2 0 0 1\n",
           "# id parent type x y z radius\n1 1 0 0 0 5 -1\n2 3 1 0 0 1 1\n3 3 2 0 0 1 2\n",
           "id type x y z r parent\n1 1 0 0 0 5 -1 9\n2 3 1 0 0 1 1 9\n3 3 2 0 0 1 2 9\n",
       }) {
    ExpectTrees({{bytes, "-1,0 / 1 3"}});
  }
  const std::string r_rows = "\"1\" 1 1 0 0 0 5 -1\n\"2\" 2 3 1 0 0 1 1\n\"3\" 3 3 2 0 0 1 2\n";
  ExpectTrees({
      {"PointNo Label X Y Z W Parent\n" + r_rows, "-1,0 / 1 3"},
      {"V1 V2 V3 V4 V5 V6 V7\n" + r_rows, "-1,0 / 1 3"},
      // navis marks the soma under `label`, and it need not be the root.
      {"node_id,type,label,x,y,z,radius,parent_id\n1,root,0,0,0,0,1,-1\n2,slab,1,1,0,0,5,1\n"
       "3,end,0,2,0,0,1,2\n",
       "1,-1,1 / 1 2 3"},
      {"link,radius,z,y,x,id,\n-1,5,0,0,0,1,0\n1,1,0,0,1,2,1\n2,1,0,0,2,3,2\n", "-1,0 / 1 3"},
      // These are edge lists, so every row is a node.
      {"id,parent,x,y,z,note\n1,-1,0,0,0,\n2,1,1,0,0,\n3,2,2,0,0,\n", "-1,0,1 / 1 2 3"},
      {"id,parent,x,y,z,r\na,,0,0,0,1\nb,a,1,0,0,1\nc,b,2,0,0,1\n", "-1,0,1 / a b c"},
      {"parent,child,w,x,y,z,radius\n1,2,1,0,0,0,-1\n2,3,1,0,0,0,-1\n", "-1,0,1 / 1 2 3"},
  });
}

TEST(ImportTreeTest, TypeOneIsNotAlwaysTheSoma) {
  ExpectTrees({
      {SwcOf({{1, -1}, {1, 1}, {1, 1}}), "-1,0,0 / 1 2 3", "every sample has type 1"},
      {SwcOf({{1, -1}, {1, 1}, {1, 2}, {1, 2}, {2, 1}}), "-1,0,1,1,0 / 1 2 3 4 5", "4 of the 5"},
      {SwcOf({{1, -1}, {1, 1}, {1, 2}, {1, 2}, {3, 3}, {3, 5}, {3, 6}, {3, 4}}), "-1,0,0 / 1 7 8",
       "although they branch"},
      {SwcOf({{1, -1}}), "-1 / 1"},
      {"1 1 0 0 0 5 -1\n2 1 0 -5 0 5 1\n3 1 0 5 0 5 1\n", "-1 / 1"},
  });
}

TEST(ImportTreeTest, ChoosesAPieceOnlyWhereOneIsClearlyTheCell) {
  std::vector<std::pair<int, int>> fragment_and_chain = {{3, -1}, {3, -1}};
  for (int parent = 2; parent < 10; ++parent) fragment_and_chain.emplace_back(3, parent);
  const std::vector<std::pair<int, int>> two_somas = {{1, -1}, {3, 1}, {1, -1}, {3, 3}};
  ExpectTrees({
      {SwcOf({{2, -1}, {2, 1}, {2, 2}, {1, -1}, {3, 4}}), "-1,0 / 4 5", "3 samples in 1 piece"},
      {SwcOf(fragment_and_chain), "-1,0 / 2 10", "1 sample in 1 piece"},
      {SwcOf(two_somas), "-1,0,0 / 1 2 4", "joined into one soma"},
      {SwcOf(two_somas, 100), "-1,0 / 3 4", "left out 2 samples", "3"},
      {SwcOf({{1, -1}, {1, -1}, {3, 2}}, 100), "-1,0 / 1 3"},
      {"parent,child\na,b\nc,d\n", "1,-1 / c d", "left out 2 nodes", "d"},
      {"0,1,0\n1,0,0\n0,0,0\n", "-1 / 3", "left out 2 nodes", "3"},
  });
  ExpectErrors({
      {SwcOf(two_somas, 100), "too far apart to be one soma; choose one cell with --root"},
      {SwcOf({{3, -1}, {3, -1}, {3, 2}}), "The largest has the root '2'"},
      {SwcOf({{1, -1}, {3, -1}, {3, -1}}), "3 roots"},
      {"(a,b)c;", "the root 'd' is not a node", "", "d"},
  });
}

TEST(ImportTreeTest, TheRootMayBeAnyNode) {
  const std::string cell = SwcOf({{1, -1}, {1, 1}, {3, 2}, {3, 3}, {3, 1}, {3, 2}});
  ExpectTrees({
      {cell, "-1,0,0,0 / 2 4 5 6", "", "2"},
      {cell, "1,-1,1,0,0 / 2 3 4 5 6", "", "3.0"},
      {SwcOf({{1, -1}, {3, 1}, {1, 2}, {3, 3}}), "-1,0 / 1 4", "", "1"},
      {"((a,b)c,d)e;", "1,-1,1,1,0 / e c a b d", "", "c"},
      {"3\n2\n0\n1\n1\n1\n0\n0\n1\n0\n0\n", "1,-1,0 / 1 2 3", "", "2"},
  });
}

TEST(ImportTreeTest, ReadsTheEdgeListsOfOtherPrograms) {
  constexpr char kFork[] = "-1,0,0 / 1 2 3";
  ExpectTrees({
      {"1 2\n1 3\n", kFork},
      {"2,1\n3,1\n", kFork},
      {"sep=;\nLinks of cell 7\n1;2\n1;3\n", kFork},
      {"1,-1\n2,1\n3,1\n", kFork},
      {"1,2,{'weight': 2, 'kind': 'a b'}\n1,3,{}\n", kFork},
      {"1 2 0.5\n1 3 2.0\n", kFork, "two nodes and a weight"},
      {"EndNodes_1,EndNodes_2,Weight\n1,2,5\n1,3,5\n", kFork},
      {"\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 1 3\n", kFork},
      {",0,1\n0,1,2\n1,1,3\n", kFork},
      {"from\tto\n1\t1\t2\n2\t1\t3\n", kFork, "row number"},
      {"from\tto\n1\t\t2\n2\t\t3\n", "-1,0,1 / 1 2 3"},
      {"source,target\n1,2\n2,1\n1,3\n3,1\n", kFork, "", "1"},
      {"source,target\n1,-1\n2,1\n3,2\n", "-1,0,1 / 1 2 3"},
      {"u v\nu w\n", "-1,0,0 / u v w"},
      {"0,1\n1,2\n1,3\n", "-1,0,1,1 / 0 1 2 3", "if it numbers the columns"},
  });
  ExpectErrors({
      {"1 2\n3 2\n3 4\n", "the root is unknown; name it with --root"},
      {"1 2\n2 3\n1 3\n", "line 3: the link of '1' to '3' is repeated or closes a cycle"},
      {"1,0\n2,1\n3,1\n", "0 could be the root"},
      {"parent,child\n2,1\n3,1\n", "'1' is repeated"},
      {"id,x,y,z,radius,above\n1,0,0,0,1,-1\n", "looks like a table of samples"},
      {"hello world\n", "holds no tree"},
      {"0,2,0\n3,0,1\n4,1,0\n", "only 0 and 1"},
  });
}

TEST(ImportTreeTest, ReadsLabelledAndDirectedMatrices) {
  ExpectTrees({
      {"7 9 8\n7 0 1 0\n9 1 0 1\n8 0 1 0\n", "-1,2,0 / 7 8 9"},
      {"7,9,8\n0,1,0\n1,0,1\n0,1,0\n", "-1,0,1 / 1 2 3"},
      {",c,a,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n", "-1,0,1 / a b c"},
      {"0,1,0\n1,0,1\n0,1,0\n", "-1,0,1 / 1 2 3"},
      {"0,0,0\n1,0,0\n1,0,0\n", "-1,0,0 / 1 2 3"},
      {"0,0,0\n1,0,0\n0,1,0\n", "-1,0,1 / 1 2 3"},
      {"0,0,0\n1,0,1\n0,0,0\n", "1,-1,1 / 1 2 3"},
      {"0,0,1\n0,0,1\n0,0,0\n", "2,2,-1 / 1 2 3", "half of a symmetric matrix"},
  });
  ExpectErrors({{"0,1,0,1\n0,0,0,0\n0,0,0,1\n0,0,0,0\n", "the root is unknown"},
                {",0,5,1\n0,0,1,1\n2,1,0,0\n1,1,0,0\n", "line 3: no column has this row's label"},
                {"0,1,0\n0,0,1\n1,0,0\n", "cycle"}});
}

TEST(ImportTreeTest, NewickLabelsThatRepeatAreNotErrors) {
  ExpectTrees({
      {"((a,b)9.5/1/99,(c)9.5/1/99);", "-1,0,1,1,0,4 / n0 n1 a b n4 c"},
      {"((a,b)90/99,(c)80/70);", "-1,0,1,1,0,4 / n0 90/99 a b 80/70 c"},
      {"((1,2)1,3);", "-1,0,1,1,0 / n0 n1 1 2 3"},
      {"(a,a,a_2)a;", "-1,0,0,0 / a a_3 a_4 a_2"},
  });
}

TEST(ImportTreeTest, GuessesAnEncodingOnlyForBytesThatAreNotUtf8) {
  ExpectTrees({{"parent,child\n\x8a,\x80\xe9\n", "-1,0 / Š €é", "Windows-1252"},
               {"# \xb5m\nparent,child\na,b\n", "-1,0 / a b"},
               {"# \xb5m\nparent,child\na,é\n", "-1,0 / a é", "Windows-1252"}});
}

TEST(ImportTreeTest, NamesTheFormatsThatItDoesNotRead) {
  ExpectErrors({
      {"<?xml version='1.0'?>\n<neuroml id='a'>", "NeuroML"},
      {"<graphml xmlns='x'>", "networkx.read_graphml"},
      {"#NEXUS\nBEGIN TREES;\ntree a = (a,b);\nEND;\n", "Nexus"},
      {"// from a to b\n{create soma, dend}\n{connect dend(0), soma(1)}\n", "hoc"},
      {"<?xml version='1.0'?>\n<mbf version='4.0'>", "Neurolucida XML"},
      {"PK\x03\x04 xl/workbook.xml", "Excel workbook (xlsx), which"},
      {"MATLAB 5.0 MAT-file, Platform", "writematrix"},
      {"{\"tree\": {}}", "--spec"},
  });
  ExpectTrees({{"parent,child\ncreate a,Axon\n", "-1,0 / create a Axon"}});
}

TEST(ImportTreeTest, DescribesWhatWasReadAndIgnored) {
  const auto description = [](const std::string& bytes) {
    return ImportTree(bytes, {.file = {.file_name = "t"}}).value().description;
  };
  EXPECT_EQ(description(SwcOf({{1, -1}, {3, 1}, {3, 2}})),
            "t: SWC, 3 samples became 2 nodes (1 leaf, root '1'); ignored: x, y, z, radius");
  EXPECT_EQ(description("kappa,source,target,length\n5,b,a,1\n5,c,a,1\n"),
            "t: edge list, 2 rows became 3 nodes (2 leaves, root 'a'); the links point from child "
            "to parent; ignored: kappa, length");
  EXPECT_THAT(description("0 1 {'weight': 2}\n"), HasSubstr("ignored: weight"));
  EXPECT_THAT(description("(a:1,b:2);"), HasSubstr("ignored: branch lengths"));
}

TEST(ImportTreeTest, ShuffledLinksInAnyDirectionGiveTheTreeOfTheNamedRoot) {
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    const Tree tree = examples::Shuffled(examples::RandomTree(2 + round % 12, round), random());
    const int count = tree.node_count();
    std::vector<std::string> links;
    std::vector<std::vector<int>> matrix(count, std::vector<int>(count));
    for (int node = 0; node < count; ++node) {
      if (node == tree.root()) continue;
      std::pair<int, int> ends = {node, tree.parents()[node]};
      if (random() % 2 == 0) std::swap(ends.first, ends.second);
      links.push_back(absl::StrCat(ends.first, " ", ends.second, " {}\n"));
      matrix[ends.first][ends.second] = 1;
    }
    std::ranges::shuffle(links, random);
    std::string square;
    for (const std::vector<int>& row : matrix)
      absl::StrAppend(&square, absl::StrJoin(row, ","), "\n");
    for (const auto& [text, first_id] : {std::pair(absl::StrJoin(links, ""), 0), {square, 1}}) {
      const auto imported = ImportTree(text, {.root = absl::StrCat(tree.root() + first_id)});
      ASSERT_TRUE(imported.ok()) << text << imported.status();
      EXPECT_EQ(imported->named.tree, tree) << text;
    }
  }
}

TEST(ImportTreeTest, ShortensLongNamesBetweenCharacters) {
  const std::string start(59, 'a');  // The next character has two bytes, and the limit is 60.
  const auto imported = ImportTree(absl::StrCat("id,parent,", start, "é\n1,,0\n"), {});
  ASSERT_TRUE(imported.ok()) << imported.status();
  EXPECT_THAT(imported->description, ::testing::EndsWith("ignored: " + start));
  const auto refused = ImportTree("id,parent\n1,\n", {.root = start + "é"});
  EXPECT_THAT(std::string(refused.status().message()), HasSubstr(start + "...'"));
}

}  // namespace
}  // namespace heminode
