#ifndef CLIENT_INTERFACE_STRAY_WORD_H_
#define CLIENT_INTERFACE_STRAY_WORD_H_

#include <string>
#include <vector>

#include "client/interface/command.h"

namespace heminode::client {

// Whether `word` is a path that exists, or has an ending such as ".swc".
bool LooksLikeFile(const std::string& word);

// What to type instead, when `stray`, one of `words`, is neither a flag nor a flag's value. It is
// empty if there is no good guess.
std::string StrayWordAdvice(const Command& command, const std::vector<std::string>& words,
                            const std::string& stray);

}  // namespace heminode::client

#endif  // CLIENT_INTERFACE_STRAY_WORD_H_
