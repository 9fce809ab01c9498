#include "client/output/blocks.h"

#include <algorithm>

namespace heminode::client {
namespace {

// Text that is wrapped more tightly than this is hard to read, so it moves to the next block.
constexpr int kNarrowestWrapped = 24;

// The width that a column needs in order to join a block that already has other columns.
int RoomToJoin(const std::vector<ColumnSize>& columns, size_t index, int fresh_room) {
  const ColumnSize& column = columns[index];
  if (!column.is_error && index + 1 < columns.size() && columns[index + 1].is_error) {
    const int pair = column.width + kColumnGap + columns[index + 1].width;
    if (pair <= fresh_room) return pair;
  }
  // Only the last column is wrapped to fit, because only then does wrapping save a block.
  if (index + 1 < columns.size()) return column.width;
  return std::min(column.width, std::max(column.least, kNarrowestWrapped));
}

}  // namespace

int LeadingWidth(const std::vector<ColumnSize>& columns, size_t count) {
  int width = 0;
  for (size_t i = 0; i < count; ++i) width += columns[i].width + kColumnGap;
  return width;
}

std::vector<Block> DivideIntoBlocks(const std::vector<ColumnSize>& columns, size_t keys,
                                    int width) {
  Block start;
  for (size_t i = 0; i < keys; ++i) start.push_back({i, columns[i].width});
  const int fresh_room = width - LeadingWidth(columns, keys);
  std::vector<Block> blocks = {start};
  int room = fresh_room;
  for (size_t i = keys; i < columns.size(); ++i) {
    if (blocks.back().size() > keys && RoomToJoin(columns, i, fresh_room) > room) {
      blocks.push_back(start);
      room = fresh_room;
    }
    blocks.back().push_back({i, std::clamp(room, columns[i].least, columns[i].width)});
    room -= blocks.back().back().width + kColumnGap;
  }
  return blocks;
}

}  // namespace heminode::client
