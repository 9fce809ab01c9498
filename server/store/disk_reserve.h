#ifndef HEMINODE_SERVER_STORE_DISK_RESERVE_H_
#define HEMINODE_SERVER_STORE_DISK_RESERVE_H_

#include <cstdint>
#include <filesystem>

namespace heminode::server {

// A file whose only purpose is to hold disk space. Deleting rows from SQLite takes space before it
// frees any, so on a full disk this file is emptied for as long as that takes. Not thread-safe.
class DiskReserve {
 public:
  // Its full size is 8 MiB, or an eighth of the file system if that is less. Makes no file yet.
  explicit DiskReserve(std::filesystem::path file);

  // Takes as much of its full size as the disk allows, and says whether that was all of it.
  bool Fill();
  // Gives up to `bytes` back to the file system.
  void Release(int64_t bytes = INT64_MAX);

 private:
  int64_t HeldBytes() const;

  const std::filesystem::path file_;
  const int64_t full_bytes_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_DISK_RESERVE_H_
