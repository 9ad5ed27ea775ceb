#include "base/tokenizer.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <tuple>

#include "base/contract.h"
#include "base/text.h"

namespace diorama {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Takes a number that std::from_chars knows off the front of `text`.
std::optional<double> take_standard_number(std::string_view& text) {
  const size_t plus = text.starts_with('+') ? 1 : 0;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data() + plus, text.data() + text.size(), value);
  if (error == std::errc::invalid_argument) return std::nullopt;
  const std::string_view taken(text.data(), end);
  text.remove_prefix(taken.size());
  if (error == std::errc()) return value;
  const bool tiny = taken.find('-', 1) != std::string_view::npos;
  return tiny ? 0 : taken[0] == '-' ? -kInfinity : kInfinity;
}

}  // namespace

std::vector<std::string_view> split_into_chunks(std::string_view text) {
  constexpr size_t kChunkSize = size_t{256} << 10;
  std::vector<std::string_view> chunks;
  while (!text.empty()) {
    chunks.push_back(text.substr(0, std::min(text.find('\n', kChunkSize), text.size() - 1) + 1));
    text.remove_prefix(chunks.back().size());
  }
  return chunks;
}

size_t count_words(std::string_view text) {
  size_t count = !text.empty() && !is_blank(text[0]) ? 1 : 0;
  for (size_t i = 1; i < text.size(); ++i) count += int{is_blank(text[i - 1])} & int{!is_blank(text[i])};
  return count;
}

std::optional<double> Tokenizer::rare_number() {
  std::string_view text = rest();
  std::optional<double> value = take_standard_number(text);
  if (!value) return std::nullopt;
  const std::string_view taken(at_, text.data());

  if (text.size() > 1 && text[0] == ',' && is_digit(text[1]) && taken.find('.') == std::string_view::npos) {
    constexpr size_t kLongestFraction = 400;
    std::string mended(at_, taken.size() + std::min(text.size(), kLongestFraction));
    mended[taken.size()] = '.';
    std::string_view unread = mended;
    value = take_standard_number(unread);
    text = {at_ + (mended.size() - unread.size()), end_};
  } else if (taken.ends_with("1.") && text.starts_with('#')) {  // Microsoft's 1.#INF, 1.#IND and 1.#QNAN
    value = std::numeric_limits<double>::quiet_NaN();
    text.remove_prefix(Tokenizer(text).word().size());
  }
  if (text.starts_with(',')) {
    text.remove_prefix(1);
  } else if (!text.empty() && !is_blank(text[0]) && text[0] != '#') {
    return std::nullopt;
  }
  at_ = text.data();
  return value;
}

std::string_view Tokenizer::take_quoted_word() {
  const std::string_view text = rest();
  const size_t closing = text.starts_with('"') ? text.find('"', 1) : std::string_view::npos;
  if (closing == std::string_view::npos) return word();
  at_ += closing + 1;
  return text.substr(0, closing + 1);
}

// A carriage return stands where a reader has joined a continued line.
Location LineCounter::locate(const char* place) {
  DIORAMA_ASSERT(place >= file_.text.data() && place <= file_.text.data() + file_.text.size());
  const size_t target = place - file_.text.data();
  if (target < offset_) std::tie(offset_, line_start_, line_) = std::tuple(0, 0, 1);
  for (; offset_ < target; ++offset_) {
    if (file_.text[offset_] != '\n' && file_.text[offset_] != '\r') continue;
    ++line_;
    line_start_ = offset_ + 1;
  }
  return {file_.name, line_, static_cast<int>(target - line_start_ + 1)};
}

Location TextFile::locate(const char* place) const { return LineCounter(*this).locate(place); }

void TextFile::fail_expecting(std::string_view what, Tokenizer words) const {
  const std::string_view found = words.word();
  const Location where = locate(found.data());
  if (!found.empty()) fail_input(where, fmt::format("expected {}, found {}", what, in_quotes(found)));
  if (found.data() == text.data() + text.size()) {
    fail_input(where, fmt::format("the file is cut off: expected {}", what));
  }
  fail_input(where, fmt::format("expected {}, found the end of the line", what));
}

}  // namespace diorama
