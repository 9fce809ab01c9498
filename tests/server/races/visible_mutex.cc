// ThreadSanitizer cannot see into an Abseil that was built without it, and would report all that a
// mutex guards. These definitions, made of atomics that it can see, take the library's place.

#include <chrono>
#include <thread>

#include "absl/time/clock.h"
#include "server/sync/locks.h"

// Later versions have other functions, so ./dev sanitize needs Debian 12's.
#ifdef HEMINODE_OLD_ABSEIL_LOCKS

void absl::Mutex::Lock() {
  while (mu_.exchange(1, std::memory_order_acquire) != 0) {
    std::this_thread::sleep_for(std::chrono::microseconds(20));
  }
}

void absl::Mutex::Unlock() { mu_.store(0, std::memory_order_release); }

absl::CondVar::~CondVar() {}

// Signals are relaxed, so that only the mutex orders memory. Waiters must allow for spurious wakes.
void absl::CondVar::SignalAll() { cv_.fetch_add(1, std::memory_order_relaxed); }

void absl::CondVar::Signal() { SignalAll(); }

// The caller holds `mu`, but Abseil's declaration does not say so.
bool absl::CondVar::WaitWithTimeout(Mutex* mu, Duration timeout) ABSL_NO_THREAD_SAFETY_ANALYSIS {
  const Time deadline = Now() + timeout;
  const intptr_t seen = cv_.load(std::memory_order_relaxed);
  mu->Unlock();
  while (cv_.load(std::memory_order_relaxed) == seen && Now() < deadline) {
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
  mu->Lock();
  return cv_.load(std::memory_order_relaxed) == seen;
}

void absl::CondVar::Wait(Mutex* mu) { WaitWithTimeout(mu, InfiniteDuration()); }

#endif
