#include "server/operations/tree_files.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>
#include <string>
#include <vector>

#include "tests/server/operations/lab.h"

namespace heminode::server::operations {
namespace {

using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

class TreeFilesTest : public ::testing::Test {
 protected:
  void AddFile(const std::string& name, const std::string& content) {
    v1::ParseTreeRequest& file = *request_.add_files();
    file.set_file_name(name);
    file.set_content(content);
  }

  absl::Status Read() {
    replies_.clear();
    const auto keep = [this](const v1::ReadTreesResponse& reply) {
      replies_.push_back(reply);
      return absl::OkStatus();
    };
    return ReadTrees(lab_.backend, member_, request_, {keep, StayConnected});
  }

  Lab lab_;
  const Caller member_ = lab_.Join("member", Role::kMember);
  v1::ReadTreesRequest request_;
  std::vector<v1::ReadTreesResponse> replies_;
};

TEST_F(TreeFilesTest, GivesTheDataThatTheCouplingUses) {
  AddFile("a/cell.swc", "1 2 0 0 0 1 -1\n2 7 10 0 0 1 1\n3 2 30 0 0 1 2\n");
  AddFile("links.csv", "parent,child,kappa\na,b,20\n");
  request_.set_node_type(7);
  request_.set_with_tracings(true);
  ASSERT_EQ(Read(), absl::OkStatus());
  const v1::TreeFromFile cell = replies_.at(0).trees(0);
  EXPECT_EQ(cell.tree().name(), "cell");
  EXPECT_THAT(cell.tree().geometry().diameters_um(), ElementsAre(2, 2, 2));
  EXPECT_THAT(cell.tree().geometry().link_lengths_um(), ElementsAre(0, 10, 20));
  EXPECT_THAT(cell.tree().geometry().link_resistances_per_um(1), DoubleEq(10 / std::numbers::pi));
  EXPECT_THAT(cell.tree().link_kappas_error(), StartsWith("a/cell.swc: "));
  EXPECT_THAT(cell.tracing().x_um(), ElementsAre(0, 10, 30));
  const v1::TreeFromFile table = replies_.at(0).trees(1);
  EXPECT_EQ(table.file(), 1);
  EXPECT_THAT(table.tree().link_kappas_ms_per_cm2(), ElementsAre(0, 20));
  EXPECT_FALSE(table.has_tracing());

  request_.set_coupling(v1::COUPLING_UNIFORM);
  ASSERT_EQ(Read(), absl::OkStatus());
  EXPECT_FALSE(replies_.at(0).trees(0).tree().has_geometry());
  EXPECT_TRUE(replies_.at(0).trees(1).tree().link_kappas_ms_per_cm2().empty());
  request_.set_coupling(v1::COUPLING_GEOMETRY);
  EXPECT_EQ(Read(), absl::InvalidArgumentError(table.tree().geometry_error()));
  request_.set_coupling(v1::COUPLING_FILE);
  EXPECT_EQ(Read(), absl::InvalidArgumentError(cell.tree().link_kappas_error()));
}

TEST_F(TreeFilesTest, SpreadsManyTreesOverSmallReplies) {
  constexpr int kTrees = 6000;
  std::string text;
  for (int i = 0; i < kTrees; ++i) text += "(a,b);\n";
  AddFile("cells.nwk", text);
  ASSERT_EQ(Read(), absl::OkStatus());
  EXPECT_GT(replies_.size(), 1);
  int count = 0;
  for (const v1::ReadTreesResponse& reply : replies_) {
    EXPECT_LT(reply.ByteSizeLong(), 2 * kFullReplyBytes);
    for (const v1::TreeFromFile& read : reply.trees()) {
      ASSERT_EQ(read.tree().name(), "cells:" + std::to_string(++count));
    }
  }
  EXPECT_EQ(count, kTrees);
}

TEST_F(TreeFilesTest, SelectsAFoldersFiles) {
  v1::SelectTreeFilesRequest request;
  for (const char* name : {"c10.swc", ".DS_Store", "c2.swc"}) request.add_file_names(name);
  const v1::SelectTreeFilesResponse selection =
      Must(SelectTreeFiles(lab_.backend, member_, request));
  EXPECT_THAT(selection.file_names(), ElementsAre("c2.swc", "c10.swc"));
  EXPECT_THAT(selection.note(), HasSubstr(".DS_Store"));
}

}  // namespace
}  // namespace heminode::server::operations
