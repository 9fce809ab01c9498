#ifndef CLIENT_INTERFACE_FORMAT_FLAG_H_
#define CLIENT_INTERFACE_FORMAT_FLAG_H_

#include "client/interface/command.h"
#include "client/output/rows.h"

namespace heminode::client {

// The flag --format.
Flag FormatFlag();

// The value of --format, or a table if the flag is not given.
Format ChosenFormat(const Arguments& arguments);

}  // namespace heminode::client

#endif  // CLIENT_INTERFACE_FORMAT_FLAG_H_
