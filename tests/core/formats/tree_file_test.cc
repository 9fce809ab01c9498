#include "heminode/formats/tree_file.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "tests/core/examples.h"

namespace heminode {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::StartsWith;

using examples::ChainOf;

// "parents / names", or the error.
std::string Read(const std::string& bytes, const ReadOptions& options = {.file_name = "t"}) {
  const absl::StatusOr<NamedTree> named = ReadTree(bytes, options);
  if (!named.ok()) return std::string(named.status().message());
  return absl::StrCat(absl::StrJoin(named->tree.parents(), ","), " / ",
                      absl::StrJoin(named->names, " "));
}

std::string Written(const Tree& tree, TreeFormat format,
                    const std::vector<std::string>& names = {}) {
  std::string text;
  const absl::Status status = WriteTree(tree, names, format, [&text](std::string_view piece) {
    text += piece;
    return true;
  });
  return status.ok() ? text : status.ToString();
}

std::string AsUtf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

constexpr char kFourNodes[] = "-1,0,0,1 / 1 2 3 4";
constexpr const char* kFourNodeFiles[] = {
    "parent,child\n1,2\n1,3\n2,4\n",
    "id,parent\n1,-1\n2,1\n3,1\n4,2\n",
    "0,1,1,0\n1,0,0,1\n1,0,0,0\n0,1,0,0\n",
    "4\n2\n0\n1\n1\n0\n1\n0\n0\n1\n1\n0\n0\n0\n0\n1\n0\n0\n",
    "1,1,0,0,0,1,-1\n2,3,0,0,0,1,1\n3,3,0,0,0,1,1\n4,3,0,0,0,1,2\n",
    "((4)2,3)1;\n",
};

TEST(ReadTreeTest, EveryFormatSurvivesTheWaysThatFilesAreSaved) {
  const ReadOptions options = {.keep_samples = true};
  for (const std::string clean : kFourNodeFiles) {
    std::vector<std::string> saved = {
        clean,
        "\xef\xbb\xbf" + clean,
        AsUtf16(u"\ufeff" + std::u16string(clean.begin(), clean.end()), false),
        AsUtf16(u"\ufeff" + std::u16string(clean.begin(), clean.end()), true),
        AsUtf16(std::u16string(clean.begin(), clean.end()), false),
        clean.substr(0, clean.size() - 1),
        "Tree 1, with parent and child links (caf\xe9)\n\n" + clean,
        "# exported\n" + clean,
        absl::StrReplaceAll(clean, {{"\n", "\r\n"}}),
        absl::StrReplaceAll(clean, {{"\n", "\r"}}),
        absl::StrReplaceAll(clean, {{"\n", " \n\n"}}),
        absl::StrReplaceAll(clean, {{",", ", "}}),
        absl::StrReplaceAll(clean, {{"1", "1.000000e+00"}, {"0", "0.000000e+00"}}),
        absl::StrReplaceAll(clean, {{"parent", "Parent ID"}, {"child", "CHILD"}}),
    };
    if (clean.front() != '(') {
      for (const char* separator : {";", "\t", "  ", "|"}) {
        saved.push_back(absl::StrReplaceAll(clean, {{",", separator}}));
      }
      saved.push_back(absl::StrReplaceAll(clean, {{"\n", ",,\n,,,\n"}}));
      saved.push_back('"' + absl::StrReplaceAll(clean, {{",", "\",\""}, {"\n", "\"\n\""}}) + '"');
    }
    for (const std::string& bytes : saved) EXPECT_EQ(Read(bytes, options), kFourNodes) << bytes;
  }
}

TEST(ReadTreeTest, ReadsTheTablesOfOtherPrograms) {
  for (const char* bytes : {
           "child,parent\n4,2\n3,1\n2,1\n",
           "# parent child\n1.0e+00 2.0e+00\n1.0e+00 3.0e+00\n2.0e+00 4.0e+00\n",
           ",id,parent,note\n0,1,,\"two\nlines\"\n1,2,1.0,\n2,3,1.0,\n3,4,2.0,\n",
           "\"id\" \"parent\"\n1 NA\n2 1\n3 1\n4 2\n",
           "sep=;\nid;parent\n4;2,0\n1;0\n2;1\n3;1\n",
           "0,1,2,3\n0,1,1,0\n1,0,0,1\n1,0,0,0\n0,1,0,0\n",
           ",1,2,3,4\n1,0,1,1,0\n2,1,0,0,1\n3,1,0,0,0\n4,0,1,0,0\n",
           "\t1\t2\t3\t4\n1\t0\t1\t1\t0\n2\t1\t0\t0\t1\n3\t1\t0\t0\t0\n4\t0\t1\t0\t0\n",
           "A1,A2,A3,A4\n0,1,1,0\n1,0,0,1\n1,0,0,0\n0,1,0,0\n",
           "[[0. 1. 1. 0.]\n [1. 0. 0. 1.]\n [1. 0. 0. 0.]\n [0. 1. 0. 0.]]\n",
           "[&R] ((4:0.1)2:1e-3[note],\n'3')1:0.0",
       }) {
    EXPECT_EQ(Read(bytes), kFourNodes) << bytes;
  }
}

TEST(ReadTreeTest, KeepsTheUsersNames) {
  EXPECT_EQ(Read("parent,child\nb,\"c,d\"\na,b\n"), "-1,2,0 / a c,d b");
  EXPECT_EQ(Read("id,parent\n10,0\n0,-1\n9,0\n"), "-1,0,0 / 0 9 10");
  EXPECT_EQ(Read(",a,b\na,0,1\nb,1,0\n"), "-1,0 / a b");
  EXPECT_EQ(Read(AsUtf16(u"\ufeff(é,\U0001F332)根;", false)), "-1,0,0 / 根 é \U0001F332");
  EXPECT_EQ(Read("(,(,));"), "-1,0,0,2,2 / 0 1 2 3 4");
  EXPECT_EQ(Read("((a,b)95,(n0,d)95);"), "-1,0,1,1,0,4,4 / n0_ n1 a b n4 n0 d");
}

TEST(ReadTreeTest, SwcMergesTheSomaAndTheUnbranchedRuns) {
  const std::string cell =
      "1 1 0 0 0 5 -1\n2 1 0 5 0 5 1\n3 1 0 -5 0 5 1 # soma\n"
      "9 3 0 0 0 1 7\n8 3 0 0 0 1 7\n7 3 0 0 0 1 4\n4 3 0 0 0 1 2\n20 2 0 0 0 1 1\n";
  EXPECT_EQ(Read(cell), "-1,0,1,1,0 / 1 7 8 9 20");
  EXPECT_EQ(Read(cell, {.keep_samples = true}), "-1,0,0,1,3,4,4,0 / 1 2 3 4 7 8 9 20");
  // Traced from a tip, and without a soma.
  EXPECT_EQ(Read("1 3 0 0 0 1 -1\n2 3 0 0 0 1 1\n3 1 0 0 0 1 2\n4 3 0 0 0 1 3\n"),
            "1,-1,1 / 1 3 4");
  EXPECT_EQ(Read("1 3 0 0 0 1 0\n2 3 0 0 0 1 1\n3 3 0 0 0 1 2\n", {.file_name = "a.SWC"}),
            "-1,0 / 1 3");
}

TEST(ReadTreeTest, SwcMayHaveDecimalCommasBetweenSpaces) {
  EXPECT_EQ(Read("1 1 0,5 -0,25 0 5,0 -1\n2 3 1,5e2 0 0 1 1\n"), "-1,0 / 1 2");
  EXPECT_EQ(Read("1, 1, 0.5, 0, 0, 5, -1\n2,3,1,0,0,1,1\n"), "-1,0 / 1 2");
}

TEST(ReadTreeTest, ErrorsNameTheFileTheLineAndTheFault) {
  const struct {
    const char* bytes;
    int line;
    const char* fault;
  } cases[] = {
      {"parent,child\na,b\nc,d\nd,c\n", 4, "cycle"},
      {"parent,child\na,b\n\nc,d\n", 4, "two roots, 'a' on line 2 and 'c' on line 4"},
      {"parent,child\na,b\na,c\nc,b\n", 4, "'b' is repeated from line 2"},
      {"parent,child\na,b,c\n", 2, "3 cells"},
      {"parent,child\na,b\na;c\n", 3, "nothing under 'child'"},
      {"parent,child\na,b\n#a,c\n", 3, "a row or a comment"},
      {"parent,child\na,caf\x07\n", 2, "'caf\\x07' is not printable UTF-8"},
      {"id,parent\r\n1,\r\n2,7\r\n", 3, "parent '7' of '2' is missing"},
      {"id,parent\n1,1\n", 2, "cycle"},
      {"id,parent\n1,\n2,1\nTotal,1\n", 4, "row of totals"},
      {"0,x,1\n1,0,0\n1,0,0\n", 1, "column 2 holds 'x'"},
      {"1 1 0 0 0 1 -1\n# 2 3 0 0 0 1 1\n3 3 0 0 0 1 2\n", 3, "parent '2' of '3' is missing"},
      {"id,parent\n", 1, "no nodes"},
      {"above,below\n0,2\n1,3\n2,4\n", 2, "add the header"},
      {"0,1,1\n1,0,0\n0,0,0\n", 1, "not symmetric: row 1, column 3"},
      {"0,1,1\n1,0,1\n1,1,0\n", 2, "cycle"},
      {"0,1,0\n1,0,0\n0,0,0\n", 3, "two roots"},
      {"0,1\n1,1\n", 2, "diagonal"},
      {"0,1,1\n1,0\n1,0,0\n", 2, "square"},
      {"0,1\n0.5,0\n", 2, "only 0 and 1"},
      {"2\n1\n0\n1\n1\n", 1, "3 entries follow"},
      {"2\n2\n0\n1\n1\n0\n", 2, "the matrix has 1"},
      {"2\n1\n0\n0\n1\n0\n", 5, "not symmetric"},
      {"1 1 0 0 0 1 -1\n2 3 0 0 0 1 -1\n", 2, "two roots"},
      {"1 1 0 0 0 1 -1\n2 3 0 0 1\n", 2, "5 of the 7 columns"},
      {"1 1 0 0 0 1 -1\n2 3 0 0 0 1 1\n3 1 0 0 0 1 2\n", 3, "apart from the soma"},
      {"(a,\n(b,c;", 2, "never closed"},
      {"(a#H1,\na#H1);", 2, "repeated from line 1"},
      {"(a b);", 1, "single quotes"},
      {"(a,b);\n(c,d);", 2, "two roots"},
      {" \n", 1, "empty"},
  };
  for (const auto& [bytes, line, fault] : cases) {
    EXPECT_THAT(Read(bytes),
                AllOf(StartsWith(absl::StrCat("t, line ", line, ": ")), HasSubstr(fault)))
        << bytes;
  }
  EXPECT_THAT(Read({"PK\x03\x04\x14\0\0", 7}), HasSubstr("not a text file"));
}

TEST(WriteTreeTest, WritesEachFormat) {
  const Tree tree = *Tree::FromParents({1, -1, 1, 0});
  EXPECT_EQ(Written(tree, TreeFormat::kEdges), "parent,child\n1,0\n1,2\n0,3\n");
  EXPECT_EQ(Written(tree, TreeFormat::kAdjacency), "0,1,1,0\n1,0,0,1\n1,0,0,0\n0,1,0,0\n");
  EXPECT_EQ(Written(tree, TreeFormat::kNewick), "((3)0,2)1;\n");
  EXPECT_EQ(Written(tree, TreeFormat::kDrawing), "1\n├─ 0\n│  └─ 3\n└─ 2\n");
  EXPECT_EQ(Written(ChainOf(2), TreeFormat::kEdges, {"=1+1", "a,\"b\""}),
            "parent,child\n\"'=1+1\",\"a,\"\"b\"\"\"\n");
  EXPECT_THAT(Written(ChainOf(2), TreeFormat::kDrawing, {"a", "\x1b[2J"}), HasSubstr("printable"));
  EXPECT_THAT(Written(ChainOf(1001), TreeFormat::kDrawing), HasSubstr("limit of 1000"));
}

TEST(WriteTreeTest, WhatIsWrittenReadsBack) {
  std::mt19937 random(1);
  std::vector<std::string> awkward = {"NA", "=x", "'=x", "it's", "a b",
                                      "#1", "(",  "a;b", "-1",   "é"};
  for (int round = 0; round < 200; ++round) {
    const Tree tree =
        examples::Shuffled(examples::RandomTree(1 + round % awkward.size(), round), random());
    EXPECT_EQ(ReadTree(Written(tree, TreeFormat::kAdjacency)).value().tree.Canonical(),
              tree.Canonical());
    std::ranges::shuffle(awkward, random);
    const NamedTree named = {tree, {awkward.begin(), awkward.begin() + tree.node_count()}};
    const auto links = [](const NamedTree& of) {
      std::map<std::string, std::string> parents;
      for (int32_t node = 0; node < of.tree.node_count(); ++node) {
        parents[of.names[node]] = node == of.tree.root() ? "" : of.names[of.tree.parents()[node]];
      }
      return parents;
    };
    for (const TreeFormat format : {TreeFormat::kEdges, TreeFormat::kNewick}) {
      EXPECT_EQ(ReadTree(Written(tree, format)).value().tree, tree);
      const std::string text = Written(tree, format, named.names);
      ASSERT_TRUE(ReadTree(text).ok()) << text;
      EXPECT_EQ(links(*ReadTree(text)), links(named)) << text;
    }
  }
}

TEST(WriteTreeTest, StreamsAndStops) {
  int pieces = 0;
  const absl::Status status =
      WriteTree(ChainOf(100'000), {}, TreeFormat::kAdjacency, [&](std::string_view piece) {
        EXPECT_LE(piece.size(), 65'536);
        return ++pieces < 10;
      });
  EXPECT_TRUE(absl::IsCancelled(status));
  EXPECT_EQ(pieces, 10);
}

TEST(ReadTreeTest, ALongChainOverflowsNoStack) {
  const Tree chain = ChainOf(100'000);
  std::string swc;
  for (int32_t node = 0; node < chain.node_count(); ++node) {
    absl::StrAppend(&swc, node, " 3 0 0 0 1 ", node - 1, "\n");
  }
  EXPECT_EQ(Read(swc), "-1,0 / 0 99999");
  EXPECT_EQ(ReadTree(Written(chain, TreeFormat::kEdges)).value().tree, chain);
  EXPECT_EQ(ReadTree(Written(chain, TreeFormat::kNewick)).value().tree, chain);
}

}  // namespace
}  // namespace heminode
