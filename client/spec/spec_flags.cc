#include "client/spec/spec_flags.h"

#include <algorithm>
#include <string>
#include <string_view>

#include "client/spec/names.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::client {
namespace {

constexpr const char* kTreesGroup = "Trees";
constexpr const char* kMethodGroup = "Model and method";
constexpr const char* kGridGroup = "Parameters (each takes 1,10,100 or 30:70:5 or log:1:1000:13)";
constexpr const char* kMembraneGroup = "Membrane and spike detection (grids too)";
constexpr const char* kLeavesGroup = "Leaves that differ";
constexpr const char* kTraceGroup = "Trace";

bool IsAmong(const std::string& name, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, name) > 0;
}

std::vector<Flag> TreeFlags() {
  std::vector<std::string> formats = EnumWords(v1::TreeFormat_descriptor());
  std::erase(formats, "drawing");
  std::vector<Flag> flags = {
      {"parents", "LIST", "One tree: each node's parent, with -1 for the root, as -1,0,0"},
      {"tree-file", "FILE",
       "One tree, from an SWC, edge list, adjacency or Newick file, which may be gzipped; - is "
       "standard input"},
      {"tree-format", "", "The file's format (default: told from its name and content)", formats},
      {"keep-samples", "", "Make every sample of an SWC file a node"},
      {"root", "ID", "The node of the file to take as the root; it also selects that node's piece"},
      {"ensemble",
       "",
       "A named ensemble of random trees",
       {"full-binary", "general-binary", "uniform"}},
      {.name = "branching",
       .value = "PMFS",
       .help = "Any ensemble: the probabilities of 0, 1, 2, ... children in each generation, as "
               "'0,0,1;1/3,0,2/3'. Or give the flag once for each generation",
       .repeatable = true},
      {"group-by", "", "The classes to enumerate (default tuple; size for the effective model)",
       EnumWords(v1::GroupBy_descriptor())},
      {"samples", "K", "Draw K trees instead of enumerating them all"},
      {"sample-seed", "N", "Seed of the draws, to keep the trees while --seed varies"},
      {"spec", "FILE", "Start from a JSON spec, or from JSON results; other flags override it"}};
  for (Flag& flag : flags) flag.group = kTreesGroup;
  return flags;
}

std::vector<Flag> ParameterFlags() {
  std::vector<Flag> flags;
  for (const Parameter& parameter : AllParameters()) {
    const int number = parameter.axis->number();
    const char* group = kGridGroup;
    if (number >= v1::Parameters::kCapacitanceUfPerCm2FieldNumber) group = kMembraneGroup;
    if (number >= v1::Parameters::kCurrentSdUaPerCm2FieldNumber) group = kLeavesGroup;
    if (number > v1::Parameters::kLeafSeedFieldNumber) group = kGridGroup;
    const char* more = number == v1::Parameters::kPrecisionFieldNumber ? " or 1%" : "";
    flags.push_back({parameter.flag, "GRID", parameter.help + more, {}, group});
  }
  return flags;
}

bool IsOfUse(const Flag& flag, SpecUse use) {
  const bool shapes_trees =
      flag.group == kTreesGroup || IsAmong(flag.name, {"model", "p0", "generations", "seed"});
  switch (use) {
    case SpecUse::kTrees:
      return shapes_trees;
    case SpecUse::kThreshold:
      return shapes_trees || flag.name == "kappa" || flag.group == kMembraneGroup;
    case SpecUse::kFiring:
      return flag.group != kTraceGroup;
    case SpecUse::kTrace:
      return !IsAmong(flag.name, {"precision", "max-duration", "single-trial"});
    case SpecUse::kAny:
      break;
  }
  return true;
}

}  // namespace

std::vector<Flag> SpecFlags(SpecUse use) {
  const std::vector<std::string> distributions = EnumWords(v1::LeafDistribution_descriptor());
  std::vector<Flag> flags = JoinFlags(
      {TreeFlags(),
       {{"nodes",
         "LIST",
         "The nodes to record, as you numbered or named them (default: the root)",
         {},
         kTraceGroup},
        {"interval-ms", "MS", "The time between samples (default 0.05)", {}, kTraceGroup},
        {"model", "",
         "A compartment for each node, for each generation, or for the whole tree (default "
         "network)",
         EnumWords(v1::Model_descriptor()), kMethodGroup},
        {"method", "", "euler is the paper's scheme, and thousands of times slower (default fast)",
         EnumWords(v1::Method_descriptor()), kMethodGroup},
        {"single-trial",
         "",
         "Measure one unbroken trial instead of many short ones; slower",
         {},
         kMethodGroup}},
       ParameterFlags(),
       {{"leaf-currents",
         "LIST",
         "For one tree: a current for each leaf, in the order of the nodes",
         {},
         kLeavesGroup},
        {"leaf-noises", "LIST", "For one tree: a noise intensity for each leaf", {}, kLeavesGroup},
        {"current-distribution", "", "What --current-sd draws from (default normal)", distributions,
         kLeavesGroup},
        {"noise-distribution", "", "What --noise-sd draws from (default lognormal)", distributions,
         kLeavesGroup}}});
  for (Flag& flag : flags) flag.hidden = !IsOfUse(flag, use);
  return flags;
}

}  // namespace heminode::client
