#ifndef CLIENT_OUTPUT_BLOCKS_H_
#define CLIENT_OUTPUT_BLOCKS_H_

// Fits the columns of a table into a width, by dividing them into blocks that are printed one below
// another.

#include <cstddef>
#include <vector>

namespace heminode::client {

inline constexpr int kColumnGap = 2;

struct ColumnSize {
  int width = 0;
  int least = 0;          // The width to which it can be wrapped. Numbers are not wrapped.
  bool is_error = false;  // A standard error, which is best kept beside the column before it.
};

struct PlacedColumn {
  size_t index = 0;
  int width = 0;
};
using Block = std::vector<PlacedColumn>;

// The width of the first `count` columns, with the gap that follows each.
int LeadingWidth(const std::vector<ColumnSize>& columns, size_t count);

// Every block starts with the first `keys` columns. Each other column is in one block, and they
// keep their order. A block is wider than `width` only if it holds a column that cannot fit beside
// the keys.
std::vector<Block> DivideIntoBlocks(const std::vector<ColumnSize>& columns, size_t keys, int width);

}  // namespace heminode::client

#endif  // CLIENT_OUTPUT_BLOCKS_H_
