#ifndef CLIENT_CONNECTION_INTERRUPT_H_
#define CLIENT_CONNECTION_INTERRUPT_H_

#include <csignal>

namespace heminode::client {

// While one lives, Ctrl-C makes calls return CANCELLED, so that the command can say what became of
// its job. The program then dies of the signal as the object goes, which stops a shell's loop.
// A second Ctrl-C does not wait.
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
