#ifndef HEMINODE_SERVER_QUEUE_FAIR_SHARE_H_
#define HEMINODE_SERVER_QUEUE_FAIR_SHARE_H_

#include <compare>
#include <cstdint>

namespace heminode::server {

// How much of the compute threads a user or a job has. Turns are about equally long, so giving the
// next turn to the smallest share divides the cores evenly. Only the current threads and the last
// turn count, so earlier use gives no advantage or penalty.
struct Share {
  int threads = 0;        // Those that are working for it now.
  int64_t last_turn = 0;  // Turns are numbered from 1.

  friend std::strong_ordering operator<=>(const Share&, const Share&) = default;
};

// Of the jobs that have work, the one with the smallest rank gets the next turn.
struct Rank {
  Share owner;
  int64_t negated_priority = 0;
  Share job;

  friend std::strong_ordering operator<=>(const Rank&, const Rank&) = default;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_FAIR_SHARE_H_
