#ifndef HEMINODE_SERVER_WEB_PAGE_SNIPPETS_H_
#define HEMINODE_SERVER_WEB_PAGE_SNIPPETS_H_

// A job as text to paste. It has no control character but newline, whatever the job's names hold.

#include <string>

#include "server/web/page/job_form.h"

namespace heminode::server::web {

// For a POSIX shell. An argument cannot hold a NUL, so the label loses any that it has.
std::string ShellCommand(const JobForm& form, const std::string& label);

std::string PythonProgram(const JobForm& form, const std::string& label);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_PAGE_SNIPPETS_H_
