#ifndef HEMINODE_FORMATS_HEADER_H_
#define HEMINODE_FORMATS_HEADER_H_

// The row that names the columns of a table.

#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "heminode/formats/notes.h"
#include "heminode/formats/rows.h"

namespace heminode::internal {

struct Header {
  Row row;
  RowReader body;
};

// The first row that `accept` takes, below at most 20 rows of titles. NumPy writes its header as a
// comment, which serves if there is no other.
std::optional<Header> FindHeader(absl::string_view text,
                                 absl::FunctionRef<bool(const Header&)> accept);

// The first of `names` that heads a column, ignoring case, spaces and punctuation. The name may be
// followed by `suffix`.
std::optional<size_t> FindColumn(const Row& row, std::initializer_list<absl::string_view> names,
                                 absl::string_view suffix = "");

// R's write.table starts each row with the row's number, and gives that column no name. If the
// table is like that, this adds an empty name to the header.
void AllowForRowNames(Header& header, Notes& notes);

// Notes the named columns that are not among `used` as ignored.
void NoteIgnoredColumns(const Row& header, std::initializer_list<std::optional<size_t>> used,
                        Notes& notes);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_HEADER_H_
