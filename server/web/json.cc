#include "server/web/json.h"

#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <functional>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/output/cells.h"
#include "heminode/v1/table.pb.h"
#include "server/operations/message_text.h"

namespace heminode::server::web {
namespace {

// Finds what protobuf's parser would let through. That drops a null from a list, which is how
// JavaScript writes NaN, and so moves every later value up by one place.
class JsonChecker final : public nlohmann::json_sax<nlohmann::json> {
 public:
  const std::string& error() const { return error_; }

  bool null() override {
    return in_list_.empty() || !in_list_.back() || Fail("a list must not hold null");
  }
  bool start_object(size_t) override { return Enter(/*is_list=*/false); }
  bool start_array(size_t) override { return Enter(/*is_list=*/true); }
  bool end_object() override { return Leave(); }
  bool end_array() override { return Leave(); }
  bool parse_error(size_t position, const std::string&, const nlohmann::json::exception&) override {
    return Fail(absl::StrCat("the request is not valid JSON, at byte ", position));
  }

  bool boolean(bool) override { return true; }
  bool number_integer(number_integer_t) override { return true; }
  bool number_unsigned(number_unsigned_t) override { return true; }
  bool number_float(number_float_t, const string_t&) override { return true; }
  bool string(string_t&) override { return true; }
  bool binary(binary_t&) override { return true; }
  bool key(string_t&) override { return true; }

 private:
  bool Enter(bool is_list) {
    constexpr size_t kDeepest = 20;
    if (is_list && (in_list_.empty() || in_list_.back())) {
      return Fail("a list must be the value of a field");
    }
    in_list_.push_back(is_list);
    return in_list_.size() <= kDeepest || Fail("the request is nested too deeply");
  }
  bool Leave() {
    in_list_.pop_back();
    return true;
  }
  bool Fail(std::string error) {
    error_ = std::move(error);
    return false;
  }

  std::vector<bool> in_list_;
  std::string error_;
};

std::string ProtobufJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string text;
  if (!google::protobuf::util::MessageToJsonString(message, &text, options).ok()) {
    throw std::runtime_error(absl::StrCat(message.GetTypeName(), " has no JSON form"));
  }
  return text;
}

template <typename Value>
void AppendJsonValue(const Value& value, std::string& out) {
  if constexpr (std::is_same_v<Value, std::string> || std::is_same_v<Value, bool>) {
    client::AppendJson(value, out);
  } else {
    if constexpr (std::is_floating_point_v<Value>) {
      if (!std::isfinite(value)) {
        out += std::isnan(value) ? "\"NaN\"" : value > 0 ? "\"Infinity\"" : "\"-Infinity\"";
        return;
      }
    }
    constexpr bool kIsQuoted = std::is_integral_v<Value> && sizeof(Value) == 8;
    std::array<char, 32> digits;
    if (kIsQuoted) out += '"';
    out.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
    if (kIsQuoted) out += '"';
  }
}

// Appends a member to an open object. With `may_merge`, equal values are written as one.
template <typename List>
void AppendJsonList(const char* name, const List& list, bool may_merge, std::string& out) {
  if (list.empty()) return;
  absl::StrAppend(&out, out.back() == '{' ? "\"" : ",\"", name, "\":[");
  const bool merges =
      may_merge && std::adjacent_find(list.begin(), list.end(), std::not_equal_to()) == list.end();
  for (int i = 0; i < (merges ? 1 : list.size()); ++i) {
    AppendJsonValue(list[i], out);
    out += ',';
  }
  out.back() = ']';
}

// Protobuf's own printer is too slow for long tables.
std::string TableChunkJson(const v1::TableChunk& chunk) {
  std::string out = "{";
  if (chunk.has_header()) out += "\"header\":" + ProtobufJson(chunk.header());
  if (chunk.row_count() == 0) return out + "}";
  absl::StrAppend(&out, chunk.has_header() ? "," : "", "\"row_count\":", chunk.row_count(),
                  ",\"columns\":[");
  for (const v1::ColumnValues& column : chunk.columns()) {
    out += out.back() == '[' ? "{" : ",{";
    const bool may_merge = column.absent().empty();
    AppendJsonList("doubles", column.doubles(), may_merge, out);
    AppendJsonList("floats", column.floats(), may_merge, out);
    AppendJsonList("int64s", column.int64s(), may_merge, out);
    AppendJsonList("uint64s", column.uint64s(), may_merge, out);
    AppendJsonList("bools", column.bools(), may_merge, out);
    AppendJsonList("strings", column.strings(), may_merge, out);
    AppendJsonList("absent", column.absent(), /*may_merge=*/false, out);
    out += '}';
  }
  out += "]}";
  return out;
}

// As in Google's API guidelines.
int HttpStatusOf(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kOutOfRange:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kAlreadyExists:
    case absl::StatusCode::kAborted:
      return 409;
    case absl::StatusCode::kResourceExhausted:
      return 429;
    case absl::StatusCode::kUnimplemented:
      return 501;
    case absl::StatusCode::kUnavailable:
      return 503;
    case absl::StatusCode::kDeadlineExceeded:  // Only a slow request gives this code.
      return 408;
    default:
      return 500;
  }
}

}  // namespace

absl::Status ParseJson(const std::string& text, google::protobuf::Message& message) {
  JsonChecker checker;
  if (!nlohmann::json::sax_parse(text, &checker)) {
    return absl::InvalidArgumentError(checker.error());
  }
  const auto status = google::protobuf::util::JsonStringToMessage(text, &message);
  if (status.ok()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the request is not a ",
                                                 message.GetDescriptor()->name(), ": ",
                                                 std::string(status.message())));
}

std::string JsonLine(const google::protobuf::Message& message) {
  const auto* chunk = dynamic_cast<const v1::TableChunk*>(&message);
  return (chunk != nullptr ? TableChunkJson(*chunk) : ProtobufJson(message)) + "\n";
}

std::string ErrorLine(const absl::Status& status) {
  return absl::StrCat(R"({"error":{"code":")", absl::StatusCodeToString(status.code()),
                      R"(","message":)",
                      client::JsonText(MessageText(std::string(status.message()))), "}}\n");
}

HttpReply ErrorReply(const absl::Status& status, int http_status) {
  HttpReply reply = {.status = http_status != 0 ? http_status : HttpStatusOf(status.code()),
                     .content_type = "application/json",
                     .body = ErrorLine(status)};
  if (reply.status == 401) reply.headers.emplace_back("WWW-Authenticate", "Bearer");
  return reply;
}

}  // namespace heminode::server::web
