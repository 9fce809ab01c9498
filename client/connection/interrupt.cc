#include "client/connection/interrupt.h"

#include <atomic>

#include "client/output/console.h"

namespace heminode::client {
namespace {

std::atomic<bool> interrupt_arrived = false;

}  // namespace

DeferredInterrupt::DeferredInterrupt() {
  struct sigaction action = {};
  action.sa_handler = [](int) { interrupt_arrived = true; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(SIGINT, &action, &previous_);
}

DeferredInterrupt::~DeferredInterrupt() {
  if (WasInterrupted()) {
    FlushOutput().IgnoreError();
    std::raise(SIGINT);
  }
  sigaction(SIGINT, &previous_, nullptr);
}

bool WasInterrupted() { return interrupt_arrived; }

}  // namespace heminode::client
