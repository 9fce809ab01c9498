#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "tests/core/examples.h"
#include "tests/core/formats/detailed_trees.h"

namespace heminode {
namespace {

using examples::ImportError;
using examples::OnlyTree;
using examples::Outline;
using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Pointwise;
using ::testing::StartsWith;

std::vector<double> KappasIn(const std::string& text, const ImportOptions& options = {}) {
  return OnlyTree(text, options).link_kappas.value().value();
}

TracedGeometry GeometryIn(const std::string& text, const ImportOptions& options = {}) {
  return OnlyTree(text, options).geometry.value().value();
}

double SegmentResistance(double length, double one_diameter, double other_diameter) {
  return 4 * length / (std::numbers::pi * one_diameter * other_diameter);
}

// A stem that narrows, with a repeated point and a sample of type 7, and then a fork.
std::string ForkedStem(double length_scale = 1, double radius_scale = 1) {
  std::string text;
  const auto add = [&](int id, int type, double x, double y, double radius, int parent) {
    absl::StrAppendFormat(&text, "%d %d %g %g 0 %g %d\n", id, type, x * length_scale,
                          y * length_scale, radius * radius_scale, parent);
  };
  add(1, 2, 0, 0, 2, -1);
  add(2, 7, 30, 40, 1.5, 1);
  add(3, 2, 30, 40, 1, 2);
  add(4, 2, 130, 40, 1, 3);
  add(5, 2, 130, 240, 0.5, 4);
  add(6, 2, 150, 40, 0.25, 4);
  return text;
}

TEST(LinkKappasTest, ComeFromEveryKindOfTable) {
  for (const char* text : {
           "parent,child,kappa\n1,2,0.5\n1,3,1250\n",
           "Kappa (mS/cm²);child;parent\n0,5;2;1\n1250;3;1\n",
           "source\ttarget\tκ\n2\t1\t5e-1\n3\t1\t1250\n",
           "id,parent,kappa_ms_per_cm2\n3,1,1250\n1,,NA\n2,1,\"0,5\"\n",
           "1 2 {'weight': 3, 'kappa': 0.5, 'a': 1}\n1 3 {'kappa': np.float64(1250.0)}\n",
           ("id,type,x,y,z,radius,parent,kappa\n"
            "1,2,0,0,0,1,-1,\n2,2,9,0,0,1,1,0.5\n3,2,0,9,0,1,1,1250\n"),
       }) {
    EXPECT_THAT(KappasIn(text), ElementsAre(0, 0.5, 1250)) << text;
  }
}

TEST(LinkKappasTest, StayOnTheirLinksWhateverTheDirectionAndRoot) {
  std::mt19937 random(2);
  const auto kappa_of = [](int a, int b) { return 1 + 100 * std::min(a, b) + std::max(a, b); };
  for (int round = 0; round < 100; ++round) {
    const Tree tree = examples::Shuffled(examples::RandomTree(3 + round % 12, round), random());
    std::vector<std::string> rows;
    for (int node = 0; node < tree.node_count(); ++node) {
      int a = node;
      int b = tree.parents()[node];
      if (b < 0) continue;
      if (random() % 2 == 0) std::swap(a, b);
      rows.push_back(absl::StrFormat("%d,%d,%d\n", a, b, kappa_of(a, b)));
      if (round % 3 == 0) rows.push_back(absl::StrFormat("%d,%d,%d\n", b, a, kappa_of(a, b)));
    }
    std::ranges::shuffle(rows, random);
    const DetailedTree read = OnlyTree("from,to,kappa\n" + absl::StrJoin(rows, ""),
                                       {.root = absl::StrCat(random() % tree.node_count())});
    for (int node = 0; node < tree.node_count(); ++node) {
      const int parent = read.named.tree.parents()[node];
      EXPECT_EQ(read.link_kappas->value()[node], parent < 0 ? 0 : kappa_of(node, parent));
    }
  }
}

TEST(LinkKappasTest, FaultsNameTheLineAndMatterOnlyIfKappasAreNeeded) {
  const ImportOptions options = {.file = {.file_name = "t.csv"}, .root = "a"};
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"parent,child,kappa\na,b,1\na,c\n", "t.csv, line 3: the link of 'a' and 'c' has no kappa"},
      {"parent,child,kappa\na,b,-1\n", "line 2: the link of 'a' and 'b' has the kappa '-1'"},
      {"parent,child,kappa\na,b,0\n", "above 0"},
      {"parent,child,kappa\na,b,inf\n", "finite"},
      {"parent,child,kappa\na,b,\"1,250\"\n", "could mean 1.25 or 1250"},
      {"parent;child;kappa\na;b;1.250\na;c;0,5\n", "could mean 1.25 or 1250"},
      {"from,to,kappa\na,b,1\nb,a,2\na,c,1\nc,a,1\n",
       "line 3: the link of 'b' and 'a' has another kappa on line 2"},
      {"parent,child,weight\na,b,1\n", "t.csv: this file (edge list) has no column 'kappa'"},
  };
  for (const auto& [text, error] : cases) {
    EXPECT_THAT(ImportError(text, options, LinkData::kKappas), HasSubstr(error));
    EXPECT_EQ(OnlyTree(text, options).link_kappas->status().message(),
              ImportError(text, options, LinkData::kKappas));
    EXPECT_FALSE(OnlyTree(text, options, {LinkData::kNone}).link_kappas);
  }
}

TEST(LinkKappasTest, AreNotGuessedForALinkOfSeveralSamples) {
  const std::string text =
      "id,type,x,y,z,radius,parent,kappa\n1,2,0,0,0,1,-1,\n2,2,9,0,0,1,1,5\n3,2,9,9,0,1,2,7\n";
  EXPECT_THAT(ImportError(text, {}, LinkData::kKappas),
              HasSubstr("line 4: the link of '3' and '1' is not one row"));
  EXPECT_THAT(KappasIn(text, {.file = {.keep_samples = true}}), ElementsAre(0, 5, 7));
}

TEST(TracedGeometryTest, SumsTheSegmentsOfEachLink) {
  const TracedGeometry geometry = GeometryIn(ForkedStem());
  EXPECT_THAT(geometry.diameters_um, ElementsAre(4, 2, 1, 0.5));
  EXPECT_THAT(geometry.link_lengths_um, ElementsAre(0, 150, 200, 20));
  EXPECT_THAT(
      geometry.link_resistances_per_um,
      Pointwise(DoubleEq(), {0.0, SegmentResistance(50, 4, 3) + SegmentResistance(100, 2, 2),
                             SegmentResistance(200, 2, 1), SegmentResistance(20, 2, 0.5)}));
  EXPECT_THAT(geometry.warnings, IsEmpty());
}

TEST(TracedGeometryTest, ADiameterColumnHoldsDiameters) {
  for (const char* header : {"id type x y z diameter parent\n", "# n T x y z diam (um) P\n"}) {
    EXPECT_THAT(GeometryIn(header + ForkedStem()).diameters_um, ElementsAre(2, 1, 0.5, 0.25));
  }
}

TEST(TracedGeometryTest, NodeTypeKeepsSamplesAsNodes) {
  const DetailedTree read = OnlyTree(ForkedStem(), {.node_type = 7});
  EXPECT_EQ(Outline(read), "-1,0,1,2,2 / 1 2 4 5 6");
  EXPECT_THAT(read.geometry->value().link_lengths_um, ElementsAre(0, 50, 100, 200, 20));
  EXPECT_THAT(read.warnings, IsEmpty());
  EXPECT_THAT(OnlyTree(ForkedStem(), {.node_type = 8}).warnings,
              ElementsAre(HasSubstr("no sample has type 8")));
}

TEST(TracedGeometryTest, AMergedSomaHasNoLength) {
  const std::string text =
      "1 1 0 0 0 5 -1\n2 1 0 6 0 4 1\n3 1 0 -6 0 3 1\n4 3 0 106 0 1 2\n5 3 0 -56 0 1 3\n";
  const TracedGeometry geometry = GeometryIn(text);
  EXPECT_THAT(geometry.diameters_um, ElementsAre(10, 2, 2));
  EXPECT_THAT(
      geometry.link_resistances_per_um,
      Pointwise(DoubleEq(), {0.0, SegmentResistance(100, 8, 2), SegmentResistance(50, 6, 2)}));
  EXPECT_THAT(GeometryIn(text, {.root = "5"}).link_lengths_um, ElementsAre(150, 0));
  EXPECT_THAT(GeometryIn(text, {.file = {.keep_samples = true}}).link_lengths_um,
              ElementsAre(0, 6, 6, 100, 50));
}

TEST(TracedGeometryTest, TotalsDoNotDependOnTheRootTheOrderOrTheMerging) {
  std::mt19937 random(3);
  for (int round = 0; round < 50; ++round) {
    const Tree tree = examples::Shuffled(examples::RandomTree(2 + round, round), random());
    // Samples lie on a line, at 10 times their id, and their diameters follow from it too.
    std::vector<std::string> rows;
    double resistance = 0;
    for (int node = 0; node < tree.node_count(); ++node) {
      const int parent = tree.parents()[node];
      rows.push_back(absl::StrFormat("%d 2 %d 0 0 %d %d\n", node, 10 * node, 1 + node % 3, parent));
      if (parent < 0) continue;
      resistance +=
          SegmentResistance(10 * std::abs(node - parent), 2 + 2 * (node % 3), 2 + 2 * (parent % 3));
    }
    std::ranges::shuffle(rows, random);
    const DetailedTree read =
        OnlyTree(absl::StrJoin(rows, ""),
                 {.file = {.file_name = "t.swc", .keep_samples = round % 2 == 0},
                  .root = absl::StrCat(random() % tree.node_count())},
                 {.with_tracing = true});
    const TracedGeometry& geometry = read.geometry->value();
    const std::vector<double>& links = geometry.link_resistances_per_um;
    EXPECT_NEAR(std::reduce(links.begin(), links.end()), resistance, 1e-12 * resistance);
    for (int node = 0; node < read.named.tree.node_count(); ++node) {
      const int id = std::stoi(read.named.names[node]);
      EXPECT_EQ(geometry.diameters_um[node], 2 + 2 * (id % 3));
      EXPECT_EQ(read.tracing->x[read.tracing->node_samples[node]], 10 * id);
    }
    EXPECT_EQ(read.tracing->parents[read.tracing->node_samples[read.named.tree.root()]], -1);
  }
}

TEST(TracedGeometryTest, FaultsNameTheLineAndMatterOnlyIfGeometryIsNeeded) {
  const ImportOptions options = {.file = {.file_name = "t.txt"}};
  const std::string root = "1 2 0 0 0 1 -1\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {root + "2 2 0 0 0 1 1\n",
       "t.txt, line 2: the link from '2' to '1' on line 1 has zero length"},
      {root + "2 2 9 0 0 0 1\n3 2 99 0 0 1 2\n", "line 2: the sample's diameter is zero"},
      {root + "2 2 9 0 0 -1 1\n", "line 2: the sample's diameter is negative"},
      {root + "2 2 9 0 0 NA 1\n", "line 2: the sample's diameter is missing"},
      {root + "2 2 9 inf 0 1 1\n", "line 2: a coordinate is missing"},
      {root + "2 2 1e300 0 0 1 1\n", "far out of range"},
      {ForkedStem(1e3, 1e3),
       "the median diameter is 2e+03, which suggests that the units are nanometres"},
      {ForkedStem(1e-3, 1e-3), "millimetres or metres"},
      {ForkedStem(1e-6, 1), "the traced length per tip is 0.000185"},
      {ForkedStem(1e3, 1), "nanometres"},
      {"#\n# Meta: {\"units\": \"8 nanometer\"}\n" + ForkedStem(),
       "line 2: the file says that it is in nanometres"},
      {"# Coordinates are in voxels\n" + ForkedStem(), "in voxels"},
      {"# units: 0.5 µm\n" + ForkedStem(), "units of 0.5 micrometres"},
      {"id type x_nm y_nm z_nm radius parent\n" + ForkedStem(), "line 1: the file says"},
      {"id,type,x,y,z,parent\n1,2,0,0,0,-1\n", "lacks the coordinates and diameters"},
      {"(a:1,b:2);", "t.txt: this file (Newick) lacks"},
  };
  for (const auto& [text, error] : cases) {
    EXPECT_THAT(ImportError(text, options, LinkData::kGeometry), HasSubstr(error));
    EXPECT_EQ(OnlyTree(text, options).geometry->status().message(),
              ImportError(text, options, LinkData::kGeometry));
    EXPECT_THAT(OnlyTree(text, options, {LinkData::kNone}).warnings, IsEmpty());
  }
}

TEST(TracedGeometryTest, WarnsOfDoubtfulUnitsOnly) {
  for (const std::string& text :
       {ForkedStem(1, 20), ForkedStem(1e-3, 1), "# SCALE 0.3 0.3 1\n" + ForkedStem(),
        "# Traced in voxel space\n" + ForkedStem()}) {
    EXPECT_THAT(GeometryIn(text).warnings, ElementsAre(StartsWith("line "))) << text;
  }
  for (const char* comment :
       {"# units: 1 micrometer", "# SCALE 1.0 1.0 1.0", "# Imaged at 488 nm",
        "# Voxel size: 0.2 µm", "# Converted from coordinates in nm to microns",
        "# id,type,x (µm),y,z,r,pid"}) {
    EXPECT_THAT(GeometryIn(absl::StrCat(comment, "\n", ForkedStem())).warnings, IsEmpty())
        << comment;
  }
}

TEST(ImportTreesTest, CallsAColumnIgnoredOnlyIfTheCouplingDoesNotUseIt) {
  const auto description = [](const std::string& text, LinkData links) {
    return OnlyTree(text, {}, {links}).description;
  };
  const std::string table = "parent,child,kappa,note\na,b,1,x\n";
  EXPECT_THAT(description(table, LinkData::kKappas),
              EndsWith("'a'); link kappas from: kappa; ignored: note"));
  EXPECT_THAT(description(table, LinkData::kNone),
              EndsWith("'a'); ignored: note; ignored without --coupling file: kappa"));
  EXPECT_THAT(description(ForkedStem(), LinkData::kGeometry),
              EndsWith("'1'); geometry from: x, y, z, radius"));
  EXPECT_THAT(description(ForkedStem(), LinkData::kAvailable),
              EndsWith("'1'); ignored without --coupling geometry: x, y, z, radius"));
}

}  // namespace
}  // namespace heminode
