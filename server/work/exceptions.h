#ifndef HEMINODE_SERVER_WORK_EXCEPTIONS_H_
#define HEMINODE_SERVER_WORK_EXCEPTIONS_H_

#include <exception>
#include <new>
#include <string>
#include <system_error>

#include "absl/status/status.h"

namespace heminode::server {

// Returns what `work` returns, which is a Status or a StatusOr, or else an error that says what it
// threw. `program` is "the server" or "the worker".
template <typename Function>
auto CatchExceptions(const std::string& program, Function work) -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError(program + " ran out of memory");
  } catch (const std::exception& error) {
    // This is the error of a std::thread that cannot start.
    const auto* system = dynamic_cast<const std::system_error*>(&error);
    if (system != nullptr && system->code() == std::errc::resource_unavailable_try_again) {
      return absl::ResourceExhaustedError(
          program + " could not start a thread; check its limits on processes and memory");
    }
    return absl::InternalError(program + " had an internal error (" + error.what() +
                               "); please report it");
  }
}

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_WORK_EXCEPTIONS_H_
