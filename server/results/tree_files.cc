#include "server/results/tree_files.h"

#include <iterator>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "heminode/formats/file_names.h"
#include "heminode/formats/read_tree.h"
#include "heminode/formats/text.h"
#include "heminode/formats/tree_file.h"
#include "heminode/status_macros.h"
#include "heminode/text/utf8.h"
#include "server/planning/convert.h"
#include "server/planning/limits.h"

namespace heminode::server {
namespace {

absl::StatusOr<std::optional<TreeFormat>> ToTreeFormat(v1::TreeFormat format) {
  switch (format) {
    case v1::TREE_FORMAT_UNSPECIFIED:
      return std::optional<TreeFormat>();
    case v1::TREE_FORMAT_SWC:
      return TreeFormat::kSwc;
    case v1::TREE_FORMAT_EDGES:
      return TreeFormat::kEdges;
    case v1::TREE_FORMAT_ADJACENCY:
      return TreeFormat::kAdjacency;
    case v1::TREE_FORMAT_NEWICK:
      return TreeFormat::kNewick;
    case v1::TREE_FORMAT_DRAWING:
      return TreeFormat::kDrawing;
    case v1::TREE_FORMAT_ASC:
      return TreeFormat::kAsc;
    default:
      return absl::InvalidArgumentError(
          absl::StrFormat("this server knows no tree format %d", static_cast<int>(format)));
  }
}

absl::StatusOr<LinkData> LinkDataFor(v1::Coupling coupling) {
  switch (coupling) {
    case v1::COUPLING_UNSPECIFIED:
      return LinkData::kAvailable;
    case v1::COUPLING_UNIFORM:
      return LinkData::kNone;
    case v1::COUPLING_FILE:
      return LinkData::kKappas;
    case v1::COUPLING_GEOMETRY:
      return LinkData::kGeometry;
    default:
      return absl::InvalidArgumentError(
          absl::StrFormat("this server knows no coupling %d", static_cast<int>(coupling)));
  }
}

absl::StatusOr<ImportOptions> ToImportOptions(const v1::ParseTreeRequest& file,
                                              const std::string& root) {
  ImportOptions options = {{.file_name = file.file_name(), .keep_samples = file.keep_samples()},
                           root};
  HEMINODE_ASSIGN_OR_RETURN(options.file.format, ToTreeFormat(file.format()));
  return options;
}

template <typename Values, typename Field>
void FillField(Values&& values, Field* field) {
  field->Add(std::make_move_iterator(values.begin()), std::make_move_iterator(values.end()));
}

// `Reply` is ReadTreeResponse or TreeFromFile.
template <typename Reply>
Reply ToTreeReply(ImportedTree& imported) {
  Reply reply;
  FillField(imported.named.tree.parents(), reply.mutable_tree()->mutable_parents());
  FillField(imported.named.names, reply.mutable_tree()->mutable_names());
  reply.set_description(std::move(imported.description));
  FillField(imported.warnings, reply.mutable_warnings());
  return reply;
}

absl::StatusOr<v1::ReadTreeResponse> ReadTreeFile(const v1::ParseTreeRequest& file,
                                                  const std::string& root) {
  HEMINODE_ASSIGN_OR_RETURN(const ImportOptions options, ToImportOptions(file, root));
  HEMINODE_ASSIGN_OR_RETURN(ImportedTree imported, ImportTree(file.content(), options));
  HEMINODE_RETURN_IF_ERROR(CheckNodeCount(imported.named.tree.node_count()));
  return ToTreeReply<v1::ReadTreeResponse>(imported);
}

v1::TreeFromFile ToTreeFromFile(DetailedTree detailed) {
  auto reply = ToTreeReply<v1::TreeFromFile>(detailed);
  v1::Tree& tree = *reply.mutable_tree();
  tree.set_name(std::move(detailed.name));
  if (auto& kappas = detailed.link_kappas; kappas && kappas->ok()) {
    FillField(**kappas, tree.mutable_link_kappas_ms_per_cm2());
  } else if (kappas) {
    tree.set_link_kappas_error(std::string(kappas->status().message()));
  }
  if (auto& geometry = detailed.geometry; geometry && geometry->ok()) {
    TracedGeometry& sizes = **geometry;
    FillField(sizes.diameters_um, tree.mutable_geometry()->mutable_diameters_um());
    FillField(sizes.link_lengths_um, tree.mutable_geometry()->mutable_link_lengths_um());
    FillField(sizes.link_resistances_per_um,
              tree.mutable_geometry()->mutable_link_resistances_per_um());
    FillField(sizes.warnings, tree.mutable_geometry_warnings());
  } else if (geometry) {
    tree.set_geometry_error(std::string(geometry->status().message()));
  }
  if (detailed.tracing) {
    v1::Tracing& tracing = *reply.mutable_tracing();
    FillField(detailed.tracing->x, tracing.mutable_x_um());
    FillField(detailed.tracing->y, tracing.mutable_y_um());
    FillField(detailed.tracing->z, tracing.mutable_z_um());
    FillField(detailed.tracing->diameters, tracing.mutable_diameters_um());
    FillField(detailed.tracing->parents, tracing.mutable_parents());
    FillField(detailed.tracing->node_samples, tracing.mutable_node_samples());
  }
  return reply;
}

absl::Status FaultInFile(const v1::ParseTreeRequest& file, absl::string_view message) {
  const std::string name = internal::Printable(internal::Utf8Prefix(file.file_name(), 1000));
  return absl::InvalidArgumentError(absl::StrCat(name, name.empty() ? "" : ": ", message));
}

}  // namespace

v1::SelectTreeFilesResponse SelectTreeFiles(const v1::SelectTreeFilesRequest& request) {
  internal::FileSelection selection =
      internal::SelectTreeFiles({request.file_names().begin(), request.file_names().end()});
  v1::SelectTreeFilesResponse response;
  FillField(selection.file_names, response.mutable_file_names());
  response.set_note(std::move(selection.note));
  return response;
}

absl::Status ReadTrees(const v1::ReadTreesRequest& request, Sink<v1::ReadTreesResponse> sink,
                       absl::FunctionRef<absl::Status()> check_connected) {
  ImportDetails details = {.with_tracing = request.with_tracings()};
  HEMINODE_ASSIGN_OR_RETURN(details.links, LinkDataFor(request.coupling()));
  v1::ReadTreesResponse response;
  size_t bytes = 0;
  int64_t trees = 0;
  for (int index = 0; index < request.files_size(); ++index) {
    HEMINODE_RETURN_IF_ERROR(check_connected());
    const v1::ParseTreeRequest& file = request.files(index);
    HEMINODE_ASSIGN_OR_RETURN(ImportOptions options, ToImportOptions(file, request.root()));
    if (request.has_node_type()) options.node_type = request.node_type();
    const auto add = [&](DetailedTree detailed) -> absl::Status {
      if (const absl::Status size = CheckNodeCount(detailed.named.tree.node_count()); !size.ok()) {
        return FaultInFile(file, size.message());
      }
      if (++trees > kMaxTrees) {
        return FaultInFile(
            file, absl::StrCat("there are more than ", kMaxTrees, " trees, which is the limit"));
      }
      v1::TreeFromFile tree = ToTreeFromFile(std::move(detailed));
      tree.set_file(index);
      // A large tree gets a reply of its own.
      const size_t tree_bytes = tree.ByteSizeLong();
      if (bytes > 0 && bytes + tree_bytes > kFullReplyBytes) {
        HEMINODE_RETURN_IF_ERROR(sink(response));
        response.Clear();
        bytes = 0;
      }
      bytes += tree_bytes;
      *response.add_trees() = std::move(tree);
      return absl::OkStatus();
    };
    HEMINODE_RETURN_IF_ERROR(ImportTrees(file.content(), options, details, add));
  }
  return response.trees().empty() ? absl::OkStatus() : sink(response);
}

absl::StatusOr<v1::Tree> ParseTree(const v1::ParseTreeRequest& request) {
  HEMINODE_ASSIGN_OR_RETURN(v1::ReadTreeResponse response, ReadTreeFile(request, /*root=*/""));
  return std::move(*response.mutable_tree());
}

absl::StatusOr<v1::ReadTreeResponse> ReadTree(const v1::ReadTreeRequest& request) {
  return ReadTreeFile(request.file(), request.root());
}

absl::Status FormatTree(const v1::FormatTreeRequest& request, Sink<v1::FormatTreeResponse> sink) {
  HEMINODE_ASSIGN_OR_RETURN(const std::optional<TreeFormat> format, ToTreeFormat(request.format()));
  if (!format) return absl::InvalidArgumentError("name the format to write the tree in");
  HEMINODE_ASSIGN_OR_RETURN(const Tree tree, ToCheckedTree(request.tree()));
  const std::vector<std::string> names(request.tree().names().begin(),
                                       request.tree().names().end());
  absl::Status sent;
  v1::FormatTreeResponse response;
  const absl::Status written = WriteTree(tree, names, *format, [&](std::string_view text) {
    response.set_text(text.data(), text.size());
    sent = sink(response);
    return sent.ok();
  });
  return sent.ok() ? written : sent;
}

}  // namespace heminode::server
