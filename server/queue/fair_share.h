#ifndef HEMINODE_SERVER_QUEUE_FAIR_SHARE_H_
#define HEMINODE_SERVER_QUEUE_FAIR_SHARE_H_

#include <compare>
#include <cstdint>

namespace heminode::server {

// How a user or a job has been served. Turns are about equally long, so giving the next to the
// least share evens out the cores, and nobody saves up credit or runs up debt.
struct Share {
  int workers = 0;        // In a turn for it now.
  int64_t last_turn = 0;  // Turns are numbered from 1.

  friend std::strong_ordering operator<=>(const Share&, const Share&) = default;
};

// Of the jobs that have work, the least gets the next turn.
struct Rank {
  Share owner;
  int64_t lateness = 0;  // Minus the priority.
  Share job;

  friend std::strong_ordering operator<=>(const Rank&, const Rank&) = default;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_FAIR_SHARE_H_
