#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "heminode/formats/asc_parser.h"
#include "tests/core/examples.h"
#include "tests/core/formats/detailed_trees.h"

namespace heminode {
namespace {

using examples::ImportError;
using examples::OnlyTree;
using examples::Outline;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

constexpr char kNeurolucidaExport[] = R"asc(;	V3 text file written for MicroBrightField products.
(Description "Spindle 4 (left); seen
twice :)")
(ImageCoords Filename "D:\stacks\" Merge 65535 65535 65535 0 Coords 0.2 0.2 0 0 0)
(Sections S1 "a" 0 50 0 S2 "b" 50 50 0)
("Capsule" (Color RGB (255, 0, 128)) (Closed) (Resolution 0.2) (0 0 0 1) (9 9 0 1))
(Dot (Color Red) (Name "Marker | 1") (5 5 5 1))
( (Color Red) (Font "Arial" 12) (1 1 1 1) "a label")
("Cell Body" (Color Red) (CellBody)
  (5 0 0 0.2 S1) (0 5 0 0.2 S1) (-5 0 0 0.2 S1) (0 -5 0 0.2 S1) (5 0 0 0.2 S1)
)  ;  End of contour
( (Color Blue)  ; [10,1]
  (Axon) (Set "afferents")
  (10 0 0 4 S1)  ; Root
  < (Class 4 "none") (Generated 0) (11 1 0 1)>  ; Spine
  (100, 0, 0, 3)
  (
    (100 0 0 3)
    (100,50,0,2)
    (Cross (Color Red) (Name "x") (1 2 3))
    Normal
  |
    (Color Green)
    (100 0 0 1,5)
    (130 0 0 1,5)
    ( (130 0 20 1) High | (130 0 -10 1) Low | (135 0 0 1) Generated )
  )  ;  End of split
)  ;  End of tree
( (Apical) (-10 0 0 2) (-40 0 0 2) Incomplete )
)asc";

TEST(AscTest, ReadsTheTreesAmongEverythingElseThatAnExportHolds) {
  const std::string windows =
      absl::StrReplaceAll(kNeurolucidaExport, {{"\n", "\r\n"}, {"left", "\xb5m"}});
  for (const std::string& text : {std::string(kNeurolucidaExport), windows}) {
    const DetailedTree read = OnlyTree(text);
    EXPECT_EQ(Outline(read), "-1,0,1,1,3,3,3,0 / 1 3 4 6 7 8 9 11");
    EXPECT_THAT(read.description, HasSubstr("Neurolucida ASC, 11 samples became 8 nodes (5 leaves, "
                                            "root '1'); ignored: contours, markers, spines;"));
    EXPECT_THAT(read.warnings, IsEmpty());
    EXPECT_THAT(read.geometry->value().diameters_um, ElementsAre(10, 3, 2, 1.5, 1, 1, 1, 2));
    EXPECT_THAT(read.geometry->value().link_lengths_um, ElementsAre(0, 100, 50, 30, 20, 10, 5, 40));
  }
}

TEST(AscTest, TagsAreSwcTypes) {
  const std::string text =
      "(\"CellBody\" (0 0 0 9)) ((Axon) (9 0 0 1) (19 0 0 1)) ((Dendrite) (0 9 0 1) (0 19 0 1)) "
      "((Apical) (0 0 9 1) (0 0 19 1))";
  EXPECT_THAT(OnlyTree(text, {.node_type = 2}).named.names, ElementsAre("1", "2", "3", "5", "7"));
  EXPECT_THAT(OnlyTree(text, {.node_type = 3}).named.names, ElementsAre("1", "3", "4", "5", "7"));
  EXPECT_THAT(OnlyTree(text, {.node_type = 4}).named.names, ElementsAre("1", "3", "5", "6", "7"));
}

TEST(AscTest, ABranchThatOnlyRepeatsItsForkIsNoBranch) {
  EXPECT_EQ(Outline(OnlyTree("((Axon) (0 0 0 2) (9 0 0 2) ((9 0 0 1) ((9 9 0 1) | (9 0 9 1)) | (19 "
                             "0 0 1) | (9 0 0 1)))")),
            "-1,0,1,1,1 / 1 2 3 4 5");
}

TEST(AscTest, TellsContoursOfOneSomaFromSeveralCells) {
  const auto cell_body = [](int x, int z, int radius) {
    return absl::StrFormat("(\"c\" (CellBody) (%d 0 %d 1) (%d 0 %d 1))\n", x - radius, z,
                           x + radius, z);
  };
  const std::string tree = "((Axon) (20 0 0 1) (90 0 0 1))\n";
  const DetailedTree stack =
      OnlyTree(cell_body(500, 0, 9) + cell_body(0, -2, 3) + cell_body(0, 0, 6) + tree);
  EXPECT_THAT(stack.geometry->value().diameters_um, ElementsAre(12, 1));
  EXPECT_THAT(stack.description, HasSubstr("cell bodies without trees"));

  const std::string two_cells = cell_body(0, 0, 6) + cell_body(500, 0, 6) + tree +
                                "((Axon) (510 0 0 1) ((520 0 0 1) | (520 9 0 1)))";
  EXPECT_THAT(ImportError(two_cells), HasSubstr("too far apart to be one soma"));
  EXPECT_EQ(OnlyTree(two_cells, {.root = "2"}).named.tree.Size().leaves, 2);
  EXPECT_THAT(OnlyTree(cell_body(-200, 0, 6) + tree).warnings,
              ElementsAre(HasSubstr("line 2 starts 214 micrometres from the soma")));
  EXPECT_THAT(ImportError(tree + tree), HasSubstr("there are two roots"));
  EXPECT_THAT(OnlyTree(tree + "((Color Red) (1 1 1 1))").warnings,
              ElementsAre(HasSubstr("without a type, from line 2")));
}

TEST(AscTest, IsToldFromNewickAndFromOtherFilesNamedAsc) {
  const ImportOptions named = {.file = {.file_name = "t.ASC"}};
  EXPECT_THAT(OnlyTree("((Axon),(Dendrite));", named).description, HasSubstr("Newick"));
  EXPECT_THAT(OnlyTree("((Axon)'a 1 2 b',c[(1)(2)]);").description, HasSubstr("Newick"));
  EXPECT_THAT(OnlyTree("0 1\n1 0\n", named).description, HasSubstr("adjacency"));
  EXPECT_THAT(OnlyTree("((Axon) ;\n(0 0 0 1) ;\n)").description, HasSubstr("ASC"));
  EXPECT_THAT(ImportError("(\"Pia\" (Closed) (0 0 0 1))", named),
              HasSubstr("the file has no tree"));
}

TEST(AscTest, ErrorsNameTheLine) {
  const std::string start = "((Axon)\n(0 0 0 1)\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"Normal\n(9 0 0 1))", "line 4: a point follows the end of its branch on line 3"},
      {"((9 0 0 1) | (0 9 0 1))\n(9 9 0 1))", "line 4: a point follows the end"},
      {"Low\n((9 0 0 1)))", "line 4: a split follows the end"},
      {"(9 0 0 1)\n", "line 1: a '(' is never closed"},
      {"(9 0 0 1\n(9 9 0 1))", "line 3: a '(' is never closed"},
      {"))", "line 3: ')' does not belong"},
      {")\n(9 0 0 1)", "line 4: a point is outside"},
      {"| (9 0 0 1))", "line 3: '|' does not belong"},
      {"(Normal | (9 0 0 1)))", "line 3: '|' does not belong"},
      {"(9 x 0 1))", "line 3: 'x' is not a number"},
      {"(9 0))", "line 3: a point has 2 values"},
      {"<(9 0 0 1)\n)", "line 3: a spine's '<' is never closed"},
      {"(Name \"a)\n)", "line 3: a string is never closed"},
  };
  for (const auto& [rest, error] : cases) EXPECT_THAT(ImportError(start + rest), StartsWith(error));
  for (const char* point : {"(9 0 0))", "(9 0 0 S1))", "(9 0 0 0))", "(nan 0 0 1))"}) {
    EXPECT_EQ(ImportError(start + point), "");
    EXPECT_THAT(ImportError(start + point, {}, LinkData::kGeometry), StartsWith("line 3: "));
  }
}

TEST(AscTest, BoundsTheNesting) {
  const auto comb = [](int forks) {
    std::string text = "((Axon) (0 0 0 1)";
    for (int i = 1; i <= forks; ++i) absl::StrAppendFormat(&text, "((%d 1 0 1) | (%d 0 0 1)", i, i);
    return text + std::string(forks + 1, ')');
  };
  EXPECT_EQ(OnlyTree(comb(internal::kMaxAscDepth - 1)).named.tree.Size().leaves,
            internal::kMaxAscDepth);
  EXPECT_THAT(ImportError(comb(internal::kMaxAscDepth)), HasSubstr("nested more than 10000 deep"));
  EXPECT_THAT(ImportError(std::string(1'000'000, '('), {.file = {.format = TreeFormat::kAsc}}),
              HasSubstr("nested more than"));
}

// Writes the sample `node` and all below it in both formats.
void WriteAsAscAndSwc(const Tree& tree, int node, int parent_id, int& last_id, std::string& asc,
                      std::string& swc) {
  const int id = ++last_id;
  absl::StrAppendFormat(&asc, "(%d %d 0.5 %d)\n", 7 * id, id % 5, 2 + 2 * (id % 3));
  absl::StrAppendFormat(&swc, "%d 2 %d %d 0.5 %d %d\n", id, 7 * id, id % 5, 1 + id % 3, parent_id);
  const bool splits = std::ranges::count(tree.parents(), node) > 1;
  const char* opener = "(";
  for (int child = 0; child < tree.node_count(); ++child) {
    if (tree.parents()[child] != node) continue;
    if (splits) asc += std::exchange(opener, "|");
    WriteAsAscAndSwc(tree, child, id, last_id, asc, swc);
  }
  if (splits) asc += ')';
}

TEST(AscTest, GivesWhatTheSameCellDoesAsSwc) {
  for (int round = 0; round < 60; ++round) {
    const Tree tree = examples::RandomTree(1 + round, round);
    std::string asc = "((Axon)\n";
    std::string swc;
    int last_id = 0;
    WriteAsAscAndSwc(tree, tree.root(), -1, last_id, asc, swc);
    const DetailedTree from_asc = OnlyTree(asc + ")");
    const DetailedTree from_swc = OnlyTree(swc);
    EXPECT_EQ(Outline(from_asc), Outline(from_swc));
    EXPECT_EQ(from_asc.geometry->value().diameters_um, from_swc.geometry->value().diameters_um);
    EXPECT_EQ(from_asc.geometry->value().link_resistances_per_um,
              from_swc.geometry->value().link_resistances_per_um);
  }
}

}  // namespace
}  // namespace heminode
