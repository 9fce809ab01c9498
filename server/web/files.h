#ifndef HEMINODE_SERVER_WEB_FILES_H_
#define HEMINODE_SERVER_WEB_FILES_H_

#include <span>
#include <string_view>

#include "server/web/http/exchange.h"

namespace heminode::server::web {

struct EmbeddedFile {
  std::string_view path;  // Such as "/js/api.js".
  std::string_view hash;  // Of its content.
  std::string_view content;
  std::string_view gzipped;
};

// The files of client/web, and plotly.js. cmake/EmbedFiles.cmake writes the definition.
std::span<const EmbeddedFile> EmbeddedFiles();

// Answers a GET or a HEAD. The files hold no data, so they need no session.
HttpReply ServeFile(const HttpRequest& request);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_FILES_H_
