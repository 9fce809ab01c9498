#include "client/output/cells.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <concepts>
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "client/flags/grid.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

// Appends a number or a boolean, and returns whether the cell held one.
bool AppendExact(const Cell& cell, std::string& out) {
  const auto append = [&out]<typename T>(const T& value) {
    std::array<char, 32> text;
    if constexpr (std::same_as<T, bool>) {
      out += value ? "true" : "false";
    } else if constexpr (std::integral<T>) {
      out.append(text.data(), std::to_chars(text.begin(), text.end(), value).ptr);
    } else if constexpr (std::floating_point<T>) {
      if (!std::isfinite(value)) return false;
      const bool ordinary = value == 0 || (std::abs(value) >= 1e-4 && std::abs(value) < 1e15);
      const auto format = ordinary ? std::chars_format::fixed : std::chars_format::scientific;
      out.append(text.data(), std::to_chars(text.begin(), text.end(), value, format).ptr);
    } else {
      return false;
    }
    return true;
  };
  return std::visit(append, cell);
}

// Keeps trailing zeros, which show the precision.
std::string WithDigits(double value, int digits) {
  if (value == 0) return "0";
  const int exponent = std::floor(std::log10(std::abs(RoundToDigits(value, digits))));
  if (exponent < -4 || exponent > 9) return absl::StrFormat("%.*e", digits - 1, value);
  return absl::StrFormat("%.*f", std::max(0, digits - 1 - exponent), value);
}

std::string RoundedNumber(double value, Style style) {
  if (!std::isfinite(value)) return "-";
  if (style == Style::kMeasured) return WithDigits(value, 4);
  if (style == Style::kError) return WithDigits(value, 2);
  return style == Style::kFixed ? absl::StrFormat("%.3f", value) : absl::StrFormat("%.7g", value);
}

std::string ShortenedList(const std::string& list) {
  constexpr size_t kLongest = 32;
  if (list.size() <= kLongest) return list;
  return list.substr(0, list.find_last_of(",-/", kLongest - 4) + 1) + "...";
}

}  // namespace

void AppendCsv(const Cell& cell, Style style, std::string& out) {
  const auto* text = std::get_if<std::string>(&cell);
  if (text == nullptr) {
    AppendExact(cell, out);
    return;
  }
  const bool is_formula =
      style != Style::kList && !text->empty() &&
      std::string_view("=+-@\t\r").find(text->front()) != std::string_view::npos;
  const char* guard = is_formula ? "'" : "";
  // Semicolons and tabs are quoted too, because some spreadsheets split cells at them.
  const auto needs_quotes = [](char c) {
    return c == ',' || c == ';' || c == '\t' || c == '"' || c == '\r' || c == '\n';
  };
  if (std::ranges::none_of(*text, needs_quotes)) {
    if (is_formula) out += guard;
    out += *text;
  } else {
    absl::StrAppend(&out, "\"", guard, absl::StrReplaceAll(*text, {{"\"", "\"\""}}), "\"");
  }
}

void AppendJson(const Cell& cell, std::string& out) {
  const auto* text = std::get_if<std::string>(&cell);
  if (text == nullptr) {
    if (!AppendExact(cell, out)) out += "null";
    return;
  }
  out += nlohmann::json(*text).dump(/*indent=*/-1, /*indent_char=*/' ', /*ensure_ascii=*/false,
                                    nlohmann::json::error_handler_t::replace);
}

std::string JsonText(const Cell& cell) {
  std::string text;
  AppendJson(cell, text);
  return text;
}

std::string TableText(const Cell& cell, Style style) {
  if (const auto* number = std::get_if<double>(&cell)) return RoundedNumber(*number, style);
  if (const auto* number = std::get_if<float>(&cell)) return RoundedNumber(*number, style);
  if (const auto* truth = std::get_if<bool>(&cell)) return *truth ? "yes" : "no";
  if (const auto* text = std::get_if<std::string>(&cell)) {
    return Printable(style == Style::kList ? ShortenedList(*text) : *text);
  }
  std::string text;
  return AppendExact(cell, text) ? text : "-";
}

}  // namespace heminode::client
