#ifndef HEMINODE_SERVER_WEB_PAGE_JOB_FORM_H_
#define HEMINODE_SERVER_WEB_PAGE_JOB_FORM_H_

// Turns a spec back into what a user would type.

#include <string>
#include <vector>

#include "heminode/v1/spec.pb.h"

namespace heminode::server::web {

struct TypedSetting {
  std::string flag;
  std::string text;    // As after the flag, or "true" for a switch. It has no control character.
  std::string python;  // The value of the keyword.
};

struct JobForm {
  std::string kind;
  std::vector<TypedSetting> settings;
  v1::JobSpec base;  // The rest of the spec: whatever no setting gives exactly.
};

JobForm ToForm(v1::JobSpec spec);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_PAGE_JOB_FORM_H_
