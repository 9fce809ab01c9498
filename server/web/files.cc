#include "server/web/files.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "server/web/json.h"

namespace heminode::server::web {
namespace {

std::string ContentTypeOf(std::string_view path) {
  if (path.ends_with(".html")) return "text/html; charset=utf-8";
  if (path.ends_with(".css")) return "text/css; charset=utf-8";
  if (path.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (path.ends_with(".svg")) return "image/svg+xml";
  return "application/octet-stream";
}

bool AcceptsGzip(const HttpRequest& request) {
  const std::string accepted =
      absl::StrReplaceAll(request.Header("Accept-Encoding").value_or(""), {{" ", ""}});
  for (const auto item : absl::StrSplit(accepted, ',')) {
    const std::vector<std::string> parts = absl::StrSplit(item, ";q=");
    double weight = 1;
    if (parts.front() != "gzip") continue;
    return (parts.size() == 1 || absl::SimpleAtod(parts[1], &weight)) && weight > 0;
  }
  return false;
}

}  // namespace

HttpReply ServeFile(const HttpRequest& request) {
  const std::string path = request.path() == "/" ? "/index.html" : request.path();
  const std::span<const EmbeddedFile> files = EmbeddedFiles();
  const auto file = std::ranges::find(files, path, &EmbeddedFile::path);
  if (file == files.end()) return ErrorReply(absl::NotFoundError("there is no such page"));

  const bool gzip = AcceptsGzip(request);
  const std::string tag = absl::StrCat("\"", std::string(file->hash), gzip ? "-gzip\"" : "\"");
  // A browser keeps the file, but asks each time whether it has changed, as it does in an upgrade.
  HttpReply reply = {
      .headers = {{"Cache-Control", "no-cache"}, {"ETag", tag}, {"Vary", "Accept-Encoding"}}};
  if (absl::StrContains(request.Header("If-None-Match").value_or(""), tag)) {
    reply.status = 304;
    return reply;
  }
  if (gzip) reply.headers.emplace_back("Content-Encoding", "gzip");
  reply.content_type = ContentTypeOf(path);
  reply.static_body = gzip ? file->gzipped : file->content;
  return reply;
}

}  // namespace heminode::server::web
