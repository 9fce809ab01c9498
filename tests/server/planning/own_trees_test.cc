#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <utility>
#include <vector>

#include "server/planning/saved_spec.h"
#include "tests/server/planning/specs.h"

namespace heminode::server {
namespace {

// The leaves are b, d and e. Only e is an only child.
const std::string kNamedSix =
    "tree { parents: [-1, 0, 0, 2, 2, 4] names: ['r', 'b', 'a', 'd', 'c', 'e'] } ";
const std::string kTwoTrees =
    "collection { trees { parents: [-1, 0] name: 'x' } trees { parents: [1, -1, 1] } } ";
const std::string kTracedPair = R"(coupling: COUPLING_GEOMETRY tree { parents: [-1, 0] geometry {
    diameters_um: [10, 10] link_lengths_um: [0, 200] link_resistances_per_um: [0, 2.5464790894703255] } } )";

Digest KeyOfUnit(const std::string& text, int64_t unit = 0) {
  return PlanOf(text).WorkAt(unit).value()->digest();
}

TEST(OwnTrees, AUniformJobStoresNoLinkData) {
  EXPECT_EQ(
      PlanOf(
          R"(coupling: COUPLING_UNIFORM tree { parents: [-1, 0, 0] link_kappas_ms_per_cm2: [0, 1, 2]
      geometry { diameters_um: 1 } geometry_error: 'a' link_kappas_error: 'b' geometry_warnings: 'c' })")
          .spec()
          .SerializeAsString(),
      PlanOf(kFork).spec().SerializeAsString());
}

TEST(OwnTrees, EveryWayToGiveEqualLinksHasOneKey) {
  for (const std::string kind : {"kind: JOB_KIND_FIRING ", "kind: JOB_KIND_THRESHOLD "}) {
    const Digest uniform =
        KeyOfUnit(kind + "tree { parents: [-1, 0] } parameters { kappa_ms_per_cm2: 1250 }");
    EXPECT_EQ(KeyOfUnit(kind + "tree { parents: [1, -1] } link_kappas_ms_per_cm2: 1250"), uniform);
    EXPECT_EQ(
        KeyOfUnit(
            kind +
            "coupling: COUPLING_FILE tree { parents: [-1, 0] link_kappas_ms_per_cm2: [0, 1250] }"),
        uniform);
    EXPECT_EQ(KeyOfUnit(kind + kTracedPair), uniform);
    EXPECT_EQ(
        KeyOfUnit(kind + kTracedPair + "parameters { resistivity_ohm_cm: 50 node_length_um: 2 }"),
        uniform);
  }
}

TEST(OwnTrees, WhatALesionLeavesKeepsItsLinksAndInputs) {
  const std::string given =
      kNamedSix +
      "link_kappas_ms_per_cm2: [1, 2, 3, 4, 5] leaf_inputs { current_ua_per_cm2: [10, 20, 40] } ";
  const std::string each = given + "lesion: LESION_EACH_LEAF";
  const auto by_hand = [](const std::string& parents, const std::string& kappas,
                          const std::string& currents) {
    return KeyOfUnit("tree { parents: " + parents + " } link_kappas_ms_per_cm2: " + kappas +
                     " leaf_inputs { current_ua_per_cm2: " + currents + " }");
  };
  EXPECT_EQ(PlanOf(each).unit_count(), 4);
  EXPECT_EQ(KeyOfUnit(each, 0), KeyOfUnit(given));
  EXPECT_EQ(KeyOfUnit(each, 1), by_hand("[-1, 0, 1, 1, 3]", "[2, 3, 4, 5]", "[20, 40]"));
  EXPECT_EQ(KeyOfUnit(each, 2), by_hand("[-1, 0, 0, 2, 3]", "[1, 2, 4, 5]", "[10, 40]"));
  EXPECT_EQ(KeyOfUnit(each, 3), by_hand("[-1, 0, 0, 2, 2]", "[1, 2, 3, 4]", "[10, 20, 40]"));
  EXPECT_EQ(KeyOfUnit(given + "remove: ['c', 'd', 'e']"),
            by_hand("[-1, 0, 0]", "[1, 2]", "[10, 30]"));
  EXPECT_EQ(KeyOfUnit(each + " remove: 'e'", 3), KeyOfUnit(given + "remove: ['e', 'c']"));
}

TEST(OwnTrees, ALesionDoesNotDrawTheLeavesAgain) {
  const Plan plan =
      PlanOf(kNamedSix + "lesion: LESION_EACH_LEAF parameters { current_sd_ua_per_cm2: 5 }");
  const auto currents = [&plan](int64_t row) {
    const TreeInput input = plan.InputAt(plan.RowAt(row), plan.PointAt(0)).value();
    const Circuit circuit = MakeCircuit(input.tree, input.parameters).value();
    std::vector<double> values;
    for (const int32_t leaf : input.tree.Leaves())
      values.push_back(circuit.compartments[circuit.compartment_of_node[leaf]].current);
    return values;
  };
  const std::vector<double> intact = currents(0);
  EXPECT_NE(intact[0], intact[1]);
  EXPECT_THAT(currents(1), testing::ElementsAre(intact[1], intact[2]));
  EXPECT_THAT(currents(2), testing::ElementsAre(intact[0], intact[2]));
  EXPECT_EQ(currents(3), intact);
}

TEST(OwnTrees, SizesAgreeWithTheTrees) {
  const Plan plan = PlanOf(R"(lesion: LESION_EACH_LEAF collection { trees { parents: [-1] }
      trees { parents: [1, -1] } trees { parents: [-1, 0, 0, 2, 2, 4] } })");
  ASSERT_EQ(plan.row_count(), 1 + 2 + 4);
  for (int64_t index = 0; index < plan.row_count(); ++index) {
    const v1::TreeClass tree = plan.TreeAt(plan.RowAt(index));
    EXPECT_EQ(plan.SizeAt(plan.RowAt(index)), (TreeSize{tree.leaves(), tree.nodes()}));
  }
}

TEST(OwnTrees, LesionsOfALargeTreeAreNotHeldInMemory) {
  v1::JobSpec star = Spec("lesion: LESION_EACH_LEAF tree { parents: -1 }");
  for (int leaf = 1; leaf < 100'000; ++leaf) star.mutable_tree()->add_parents(0);
  const Plan plan = CreatePlan(star).value();
  EXPECT_EQ(plan.unit_count(), 100'000);
  EXPECT_EQ(plan.TreeAt(plan.RowAt(99'999)).removed(), "99999");
}

TEST(OwnTrees, TheStepAndTheDiscardFollowTheAreas) {
  // A thin leaf makes the tree one node at J = 28.4 and S = 0.2, but only at the second current.
  const Plan thin =
      PlanOf(R"(coupling: COUPLING_GEOMETRY parameters { current_ua_per_cm2: [500, 1420] }
      tree { parents: [-1, 0] geometry { diameters_um: [49, 1] link_lengths_um: [0, 1] link_resistances_per_um: [0, 0.01] } })");
  EXPECT_EQ(thin.PointAt(0).discard_ms(), 100);
  EXPECT_EQ(thin.PointAt(1).discard_ms(), 4000);
  // A small root is loaded only while its links are too weak to move the large leaves.
  const Plan wide =
      PlanOf(R"(coupling: COUPLING_GEOMETRY parameters { resistivity_ohm_cm: [1, 100] }
      tree { parents: [-1, 0, 0] geometry { diameters_um: [1, 50, 60] link_lengths_um: [0, 1, 1] link_resistances_per_um: [0, 200, 200] } })");
  EXPECT_EQ(wide.PointAt(0).dt_us(), 100);
  EXPECT_EQ(wide.PointAt(1).dt_us(), 5);
}

TEST(OwnTrees, AResolvedSpecResolvesToItself) {
  for (const std::string& text :
       {kTracedPair, kTwoTrees + "lesion: LESION_EACH_LEAF kind: JOB_KIND_TRACE",
        kNamedSix + "remove: 'e' link_kappas_ms_per_cm2: [1, 2, 3, 4, 5]"}) {
    const v1::JobSpec spec = PlanOf(text).spec();
    EXPECT_EQ(CreatePlan(spec)->spec().SerializeAsString(), spec.SerializeAsString()) << text;
  }
}

TEST(OwnTrees, MisuseIsRefusedWithItsCause) {
  const std::string ensemble = "ensemble { name: 'full-binary' } ";
  const auto traced = [](const std::string& diameters, const std::string& resistances) {
    return "coupling: COUPLING_GEOMETRY tree { parents: [-1, 0] geometry { link_lengths_um: [0, 1] "
           "diameters_um: " +
           diameters + " link_resistances_per_um: " + resistances + " } }";
  };
  const std::pair<std::string, const char*> cases[] = {
      {kFork + "link_kappas_ms_per_cm2: [1, 2, 3]", "2 links, but 3"},
      {kFork + "link_kappas_ms_per_cm2: [1, -2]", "each link's kappa must be from 0"},
      {kFork + "link_kappas_ms_per_cm2: [1, nan]", "each link's kappa"},
      {kFork + "link_kappas_ms_per_cm2: [1, 2] parameters { kappa_ms_per_cm2: 5 }",
       "kappa does not apply with --link-kappas"},
      {kFork + "link_kappas_ms_per_cm2: [1, 2] coupling: COUPLING_FILE",
       "does not apply with --coupling file"},
      {kFork + "link_kappas_ms_per_cm2: [1, 1e6] method: METHOD_EULER", "unstable"},
      {kFork + "parameters { resistivity_ohm_cm: 5 }", "without --coupling geometry"},
      {kFork + "coupling: COUPLING_GEOMETRY", "needs lengths and diameters"},
      {kFork + "coupling: 9", "knows no coupling 9"},
      {kFork + "lesion: 9", "knows no lesion 9"},
      {"coupling: COUPLING_FILE tree { parents: -1 link_kappas_error: 'a.csv:3: no kappa' }",
       "a.csv:3"},
      {"coupling: COUPLING_FILE tree { parents: [-1, 0] link_kappas_ms_per_cm2: 4 }",
       "2 nodes but 1"},
      {"coupling: COUPLING_FILE tree { parents: [-1, 0] link_kappas_ms_per_cm2: [0, inf] }",
       "each link's kappa"},
      {kTracedPair + "parameters { kappa_ms_per_cm2: 5 }", "with --coupling geometry"},
      {traced("[1]", "[0, 1]"), "diameters_um has 1 values"},
      {traced("[0, 1]", "[0, 1]"), "is 0 at node '0'"},
      {traced("[1, nan]", "[0, 1]"), "diameters_um must be finite"},
      {traced("[1, 1]", "[0, -1]"), "is -1 at node '1'"},
      {traced("[1, 1]", "[0, 1e-9]"), "micrometres"},
      {traced("[1, 1e7]", "[0, 1]"), "times the area"},
      {kNamedSix + "remove: 'z'", "no node 'z'"},
      {kNamedSix + "remove: ['a', 'd']",
       "'a' cannot be removed, because it is not a leaf: it has the child 'c'"},
      {kFork + "remove: ['0', '1', '2']", "last node"},
      {"tree { parents: -1 } lesion: LESION_EACH_LEAF", "last node"},
      {kNamedSix + "kind: JOB_KIND_TRACE trace { nodes: 'e' } remove: 'e'", "--remove removes it"},
      {kNamedSix + "kind: JOB_KIND_TRACE trace { nodes: 'e' } lesion: LESION_EACH_LEAF",
       "--lesion removes it"},
      {kTwoTrees + "kind: JOB_KIND_TRACE trace { nodes: '2' }", "the tree 'x' has no node '2'"},
      {kTwoTrees + "remove: '1'", "only to one tree"},
      {kTwoTrees + "link_kappas_ms_per_cm2: 1", "only to one tree"},
      {kTwoTrees + "leaf_inputs { current_ua_per_cm2: 1 }", "to a collection"},
      {kTwoTrees + "coupling: COUPLING_FILE", "in the tree 'x'"},
      {"collection {}", "no trees"},
      {"collection { trees { parents: -1 } trees { parents: 0 } }", "in the tree '1'"},
      {"collection { trees { parents: -1 } trees { parents: -1 name: '0' } }", "are named '0'"},
      {ensemble + "coupling: COUPLING_GEOMETRY", "not to an ensemble"},
      {ensemble + "lesion: LESION_EACH_LEAF", "not to an ensemble"},
      {ensemble + "remove: '3'", "only to one tree"}};
  for (const auto& [text, cause] : cases) {
    const absl::Status status = CreatePlan(Spec(text)).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << text;
    EXPECT_THAT(std::string(status.message()), testing::HasSubstr(cause)) << text;
  }
}

TEST(OwnTrees, ChangesToASavedSpecDropWhatTheyRuleOut) {
  const std::string lesioned = kNamedSix + "remove: 'e' link_kappas_ms_per_cm2: [1, 2, 3, 4, 5] ";
  const std::string tuned = kTracedPair + "parameters { resistivity_ohm_cm: 70 } ";
  const std::string pair = "tree { parents: [-1, 0] } ";
  const std::string ensemble = "ensemble { name: 'full-binary' } ";
  const std::string kappa = "parameters { kappa_ms_per_cm2: 7 } ";
  const std::tuple<std::string, std::string, std::string> cases[] = {
      {lesioned, kFork, kFork},
      {lesioned, kTwoTrees, kTwoTrees},
      {lesioned, kappa, kNamedSix + "remove: 'e' " + kappa},
      {lesioned, "coupling: COUPLING_UNIFORM", kNamedSix + "remove: 'e'"},
      {lesioned, "kind: JOB_KIND_THRESHOLD", lesioned + "kind: JOB_KIND_THRESHOLD"},
      {pair + kappa, "link_kappas_ms_per_cm2: 3", pair + "link_kappas_ms_per_cm2: 3"},
      {pair + kappa, kTracedPair, kTracedPair},
      {tuned, "coupling: COUPLING_UNIFORM", pair},
      {tuned, "model: MODEL_EFFECTIVE", tuned + "model: MODEL_EFFECTIVE"},
      {tuned + "lesion: LESION_EACH_LEAF", ensemble, ensemble},
      {kTwoTrees + "kind: JOB_KIND_TRACE", kNamedSix, kNamedSix + "kind: JOB_KIND_TRACE"},
      {kTwoTrees, kTwoTrees, kTwoTrees},
      {ensemble + "parameters { p0: 0.2 }", kTwoTrees, kTwoTrees}};
  for (const auto& [saved, changes, expected] : cases) {
    const Plan plan = PlanOf(saved);
    v1::MergeSpecRequest request;
    *request.mutable_saved() = plan.spec();
    *request.mutable_changes() = Spec(changes);
    v1::JobSpec merged = CreatePlan(ApplyChanges(request, plan.kind()).value()).value().spec();
    merged.clear_pinned();
    EXPECT_EQ(merged.DebugString(), PlanOf(expected).spec().DebugString()) << saved << changes;
  }
}

}  // namespace
}  // namespace heminode::server
