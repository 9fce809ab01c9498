#ifndef HEMINODE_TESTS_SERVER_PLANNING_SPECS_H_
#define HEMINODE_TESTS_SERVER_PLANNING_SPECS_H_

#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include <string>

#include "server/kinds/registry.h"
#include "server/planning/plan.h"

namespace heminode::server {

// A fork: the root and two leaves.
inline const std::string kFork = "tree { parents: [-1, 0, 0] } ";

inline v1::JobSpec Spec(const std::string& text) {
  v1::JobSpec spec;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &spec)) << text;
  return spec;
}

// Throws, and so fails the test, if the spec is refused.
inline Plan PlanOf(const std::string& text) { return CreatePlan(Spec(text)).value(); }

}  // namespace heminode::server

#endif  // HEMINODE_TESTS_SERVER_PLANNING_SPECS_H_
