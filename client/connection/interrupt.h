#ifndef CLIENT_CONNECTION_INTERRUPT_H_
#define CLIENT_CONNECTION_INTERRUPT_H_

#include <csignal>

namespace heminode::client {

// While this object exists, Ctrl-C makes calls return CANCELLED, so that the command can report the
// state of its job. The destructor then raises the signal again, so that a shell loop around the
// command also stops. A second Ctrl-C ends the program at once.
class DeferredInterrupt {
 public:
  DeferredInterrupt();
  DeferredInterrupt(const DeferredInterrupt&) = delete;
  DeferredInterrupt& operator=(const DeferredInterrupt&) = delete;
  ~DeferredInterrupt();

 private:
  struct sigaction previous_ = {};
};

bool WasInterrupted();

}  // namespace heminode::client

#endif  // CLIENT_CONNECTION_INTERRUPT_H_
