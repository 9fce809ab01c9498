#ifndef HEMINODE_STATUS_MACROS_H_
#define HEMINODE_STATUS_MACROS_H_

// Early returns for absl::Status and absl::StatusOr. Not installed.

#include <utility>

#include "absl/status/status.h"

#define HEMINODE_RETURN_IF_ERROR(expression)                                  \
  do {                                                                        \
    if (absl::Status heminode_status = (expression); !heminode_status.ok()) { \
      return heminode_status;                                                 \
    }                                                                         \
  } while (false)

#define HEMINODE_JOIN_EXPANDED(a, b) a##b
#define HEMINODE_JOIN(a, b) HEMINODE_JOIN_EXPANDED(a, b)
// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define HEMINODE_ASSIGN_THROUGH(holder, target, expression) \
  auto holder = (expression);                               \
  if (!holder.ok()) return std::move(holder).status();      \
  target = *std::move(holder)
// NOLINTEND(bugprone-macro-parentheses)

#define HEMINODE_ASSIGN_OR_RETURN(target, expression) \
  HEMINODE_ASSIGN_THROUGH(HEMINODE_JOIN(heminode_result_, __LINE__), target, expression)

#endif  // HEMINODE_STATUS_MACROS_H_
