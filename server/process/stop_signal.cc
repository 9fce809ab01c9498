#include "server/process/stop_signal.h"

#include <unistd.h>

#include <csignal>
#include <thread>

#include "absl/time/clock.h"

namespace heminode::server {

const absl::Notification& WatchForStopSignal() {
  // A closed pipe or a limit on file size should give an error, and not end the process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  static auto* const stop = new absl::Notification;  // Its thread outlives main.
  std::thread([signals] {
    int received = 0;
    sigwait(&signals, &received);
    stop->Notify();
    absl::SleepFor(absl::Seconds(4));
    _exit(0);
  }).detach();
  return *stop;
}

}  // namespace heminode::server
