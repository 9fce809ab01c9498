// What Debian 12's libraries use of glibc, and version 2.28 lacks. The definitions are
// hidden, so a newer glibc keeps its own.

#include <pthread.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <ctime>

// libstdc++ skips atomic operations while this is set. Leaving it unset is always safe.
[[gnu::visibility("hidden")]] char is_single_threaded asm("__libc_single_threaded") = 0;

// Used by std::random_device.
[[gnu::visibility("hidden")]] uint32_t SecureRandomNumber() asm("arc4random");
uint32_t SecureRandomNumber() {
  uint32_t value = 0;
  if (getentropy(&value, sizeof value) != 0) std::abort();
  return value;
}

// Used by std::condition_variable, whose callers check the time again when it returns.
[[gnu::visibility("hidden")]] int WaitByClock(
    pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
    const timespec* deadline) asm("pthread_cond_clockwait");
int WaitByClock(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                const timespec* deadline) {
  constexpr int64_t kNanosecondsPerSecond = 1'000'000'000;
  timespec now = {};
  timespec end = {};
  clock_gettime(clock, &now);
  clock_gettime(CLOCK_REALTIME, &end);
  // One second is borrowed, so that this is positive.
  const int64_t nanoseconds = end.tv_nsec + deadline->tv_nsec - now.tv_nsec + kNanosecondsPerSecond;
  end.tv_sec += deadline->tv_sec - now.tv_sec - 1 + nanoseconds / kNanosecondsPerSecond;
  end.tv_nsec = nanoseconds % kNanosecondsPerSecond;
  return pthread_cond_timedwait(condition, mutex, &end);
}
