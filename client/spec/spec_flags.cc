#include "client/spec/spec_flags.h"

#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "client/spec/names.h"

namespace heminode::client {
namespace {

constexpr const char* kMethodGroup = "Model and method";

std::string HelpHeading(v1::ParameterGroup group) {
  switch (group) {
    case v1::PARAMETER_GROUP_UNSPECIFIED:
      return "Parameters (each takes 1,10,100 or 30:70:5 or log:1:1000:13)";
    case v1::PARAMETER_GROUP_MEMBRANE:
      return "Membrane and spike detection (these also take grids)";
    case v1::PARAMETER_GROUP_LEAVES:
      return "Inputs that differ between leaves";
    case v1::PARAMETER_GROUP_LINKS:
      return "Unequal links and nodes";
    case v1::PARAMETER_GROUP_STIMULUS:
      return "Stimulus (its numbers also take grids)";
    default: {
      std::string name =
          absl::StrReplaceAll(EnumWord(v1::ParameterGroup_descriptor(), group), {{"-", " "}});
      name.front() = absl::ascii_toupper(name.front());
      return name;
    }
  }
}

std::vector<Flag> InGroup(const std::string& group, bool is_shown, std::vector<Flag> flags) {
  for (Flag& flag : flags) {
    flag.group = group;
    flag.hidden = !is_shown;
  }
  return flags;
}

std::vector<Flag> TreeFlags() {
  std::vector<std::string> formats = EnumWords(v1::TreeFormat_descriptor());
  std::erase(formats, "drawing");
  return {
      {"parents", "LIST", "One tree: each node's parent, with -1 for the root, such as -1,0,0"},
      {.name = "tree-file",
       .value = "PATH...",
       .help =
           "One tree, from an SWC, Neurolucida, edge list, adjacency or Newick file, which may be "
           "gzipped; - is standard input. Several files, a folder or a Newick file with many "
           "trees make a collection",
       .repeatable = true,
       .takes_files = true},
      {"tree-format", "", "The file's format (default: detected from its name and content)",
       formats},
      {"keep-samples", "", "Make every sample of an SWC file a node"},
      {"node-type", "N", "Keep the samples of this SWC type as nodes, even where nothing branches"},
      {"root", "ID",
       "The node of the file to use as the root. In a file with several disconnected pieces, it "
       "also selects the piece"},
      {.name = "remove",
       .value = "LIST",
       .help = "For one tree: the names of leaves to take away. Their parents stay nodes",
       .repeatable = true},
      {"lesion", "", "Use the intact tree, and then the tree without each of its leaves in turn",
       EnumWords(v1::Lesion_descriptor())},
      {"ensemble",
       "",
       "A named ensemble of random trees",
       {"full-binary", "general-binary", "uniform"}},
      {.name = "branching",
       .value = "PMFS",
       .help = "Any ensemble: the probabilities of 0, 1, 2, ... children in each generation, such "
               "as '0,0,1;1/3,0,2/3'. You can also give the flag once for each generation",
       .repeatable = true},
      {"group-by", "",
       "How to group trees into classes (default tuple; size for the effective model)",
       EnumWords(v1::GroupBy_descriptor())},
      {"samples", "K", "Draw K random trees instead of enumerating them all"},
      {"sample-seed", "N", "Seed for drawing the trees, to keep them the same while --seed varies"},
      {"spec", "FILE", "Start from a JSON spec, or from JSON results; other flags override it"}};
}

std::vector<Flag> TraceFlags() {
  return {
      {"nodes", "LIST", "The nodes to record, as you numbered or named them (default: the root)"},
      {"interval-ms", "MS", "The time between samples (default 0.05)"}};
}

std::vector<Flag> ModelFlags() {
  return {{"model", "",
           "Simulate a compartment for each node, for each generation, or for the whole tree "
           "(default network)",
           EnumWords(v1::Model_descriptor())}};
}

std::vector<Flag> MethodFlags() {
  return {{"method", "",
           "The integration method. euler is the paper's, and is thousands of times slower "
           "(default fast)",
           EnumWords(v1::Method_descriptor())},
          {"single-trial", "",
           "Measure one continuous trial instead of many short ones. This is slower"}};
}

std::vector<Flag> LinkFlags() {
  return {{"coupling", "",
           "Give every link --kappa; or take each link's kappa from the file's column kappa; or "
           "compute links and nodes from the traced lengths and diameters (default uniform)",
           EnumWords(v1::Coupling_descriptor())},
          {"link-kappas", "LIST",
           "For one tree: the kappa of each node's link to its parent, in mS/cm^2, in the order of "
           "the nodes and without the root"}};
}

std::vector<Flag> LeafFlags() {
  const std::vector<std::string> distributions = EnumWords(v1::LeafDistribution_descriptor());
  return {
      {"leaf-currents", "LIST", "For one tree: a current for each leaf, in the order of the nodes"},
      {"leaf-noises", "LIST", "For one tree: a noise intensity for each leaf"},
      {"current-distribution", "",
       "The distribution of the leaves' currents, with --current-sd (default normal)",
       distributions},
      {"noise-distribution", "",
       "The distribution of the leaves' noise intensities, with --noise-sd (default lognormal)",
       distributions}};
}

std::vector<Flag> StimulusFlags() {
  return {
      {"stimulus", "",
       "The input that is added to each leaf's current. --stimulus-file implies waveform",
       EnumWords(v1::StimulusShape_descriptor())},
      {"stimulus-file", "FILE",
       "A recorded stimulus: a table of times and values, with a header such as time_s,stimulus. "
       "Without a header, times are in ms. - is standard input"},
      {"leaf-gains", "LIST",
       "The factor on the stimulus: one for all leaves, or for one tree one for each leaf, in the "
       "order of the nodes (default 1)"}};
}

std::vector<Flag> ParameterFlags(const std::set<v1::Scope>& scopes) {
  std::vector<Flag> flags;
  for (const Parameter& parameter : AllParameters()) {
    // The seed of the noise also seeds the sampling of trees.
    const bool seeds_trees = parameter.field->number() == v1::Parameters::kSeedFieldNumber &&
                             scopes.contains(v1::SCOPE_TREES);
    // These bear on the table of a tree's nodes.
    const bool sets_links =
        (parameter.rules.group() == v1::PARAMETER_GROUP_LINKS || parameter.flag == "kappa") &&
        scopes.contains(v1::SCOPE_TREES);
    flags.push_back(
        {.name = parameter.flag,
         .value = "GRID",
         .help = parameter.help + (parameter.rules.takes_percent() ? "; 1% means 0.01" : ""),
         .group = HelpHeading(parameter.rules.group()),
         .hidden = !scopes.contains(parameter.rules.scope()) && !seeds_trees && !sets_links});
  }
  return flags;
}

}  // namespace

std::set<v1::Scope> ScopesOf(v1::JobKind kind) {
  std::set<v1::Scope> scopes;
  for (int i = 0; i < v1::JobKind_descriptor()->value_count(); ++i) {
    const google::protobuf::EnumValueDescriptor& value = *v1::JobKind_descriptor()->value(i);
    if (kind != v1::JOB_KIND_UNSPECIFIED && kind != value.number()) continue;
    for (const int scope : value.options().GetRepeatedExtension(v1::uses)) {
      scopes.insert(static_cast<v1::Scope>(scope));
    }
  }
  return scopes;
}

bool HasPsth(v1::JobKind kind) {
  return kind != v1::JOB_KIND_UNSPECIFIED && ScopesOf(kind).contains(v1::SCOPE_RESPONSE);
}

std::vector<Flag> SpecFlags(const std::set<v1::Scope>& scopes, bool show_trace_options) {
  const bool simulates = scopes.contains(v1::SCOPE_SIMULATION);
  return JoinFlags({InGroup("Trees", /*is_shown=*/true, TreeFlags()),
                    InGroup("Trace", show_trace_options, TraceFlags()),
                    InGroup(kMethodGroup, /*is_shown=*/true, ModelFlags()),
                    InGroup(kMethodGroup, simulates, MethodFlags()),
                    InGroup(HelpHeading(v1::PARAMETER_GROUP_STIMULUS),
                            scopes.contains(v1::SCOPE_STIMULUS), StimulusFlags()),
                    ParameterFlags(scopes),
                    InGroup(HelpHeading(v1::PARAMETER_GROUP_LINKS), /*is_shown=*/true, LinkFlags()),
                    InGroup(HelpHeading(v1::PARAMETER_GROUP_LEAVES), simulates, LeafFlags())});
}

}  // namespace heminode::client
