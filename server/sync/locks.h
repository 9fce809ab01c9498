#ifndef HEMINODE_SERVER_SYNC_LOCKS_H_
#define HEMINODE_SERVER_SYNC_LOCKS_H_

// One way to lock an absl::Mutex with every version of Abseil. Current versions take a reference
// and deprecate the pointer, which is all that Debian 12's takes.

#include "absl/base/config.h"
#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"

#if defined(ABSL_LTS_RELEASE_VERSION) && ABSL_LTS_RELEASE_VERSION < 20250814
#define HEMINODE_OLD_ABSEIL_LOCKS
#endif

namespace heminode::server {

#ifdef HEMINODE_OLD_ABSEIL_LOCKS

inline void Lock(absl::Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex) { mutex.Lock(); }
inline void Unlock(absl::Mutex& mutex) ABSL_UNLOCK_FUNCTION(mutex) { mutex.Unlock(); }

class ABSL_SCOPED_LOCKABLE MutexLock : absl::MutexLock {
 public:
  explicit MutexLock(absl::Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex)
      : absl::MutexLock(&mutex) {}
  MutexLock(absl::Mutex& mutex, const absl::Condition& condition)
      ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex)
      : absl::MutexLock(&mutex, condition) {}
  ~MutexLock() ABSL_UNLOCK_FUNCTION() {}
};

class ABSL_SCOPED_LOCKABLE ReaderMutexLock : absl::ReaderMutexLock {
 public:
  explicit ReaderMutexLock(absl::Mutex& mutex) ABSL_SHARED_LOCK_FUNCTION(mutex)
      : absl::ReaderMutexLock(&mutex) {}
  ~ReaderMutexLock() ABSL_UNLOCK_FUNCTION() {}
};

class ABSL_SCOPED_LOCKABLE ReleasableMutexLock {
 public:
  explicit ReleasableMutexLock(absl::Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex)
      : lock_(&mutex) {}
  ~ReleasableMutexLock() ABSL_UNLOCK_FUNCTION() {}

  void Release() ABSL_UNLOCK_FUNCTION() ABSL_NO_THREAD_SAFETY_ANALYSIS { lock_.Release(); }

 private:
  absl::ReleasableMutexLock lock_;
};

#else

inline void Lock(absl::Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex) { mutex.lock(); }
inline void Unlock(absl::Mutex& mutex) ABSL_UNLOCK_FUNCTION(mutex) { mutex.unlock(); }

using MutexLock = absl::MutexLock;
using ReaderMutexLock = absl::ReaderMutexLock;
using ReleasableMutexLock = absl::ReleasableMutexLock;

#endif

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_SYNC_LOCKS_H_
