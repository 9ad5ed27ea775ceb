// The scanning that all text formats share. Text has been through decode_text.
#pragma once

#include <array>
#include <cstdint>
#include <glm/glm.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"

namespace diorama {

constexpr bool is_blank(char c) { return static_cast<uint8_t>(c) <= ' '; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Takes the first line off `text`, and returns it without its end.
inline std::string_view take_line(std::string_view& text) {
  const size_t length = std::min(text.find('\n'), text.size());
  const std::string_view line(text.data(), length);
  text.remove_prefix(std::min(length + 1, text.size()));
  return line;
}

// Runs of whole lines, each long enough to be a task of its own.
std::vector<std::string_view> split_into_chunks(std::string_view text);

size_t count_words(std::string_view text);

// A cursor over words that blanks and line ends keep apart. A read that fails takes nothing.
class Tokenizer {
 public:
  explicit Tokenizer(std::string_view text) : at_(text.data()), end_(text.data() + text.size()) {}

  void skip_blanks() {
    const char* at = at_;  // a member would be stored at each step, as a char may alias it
    while (at != end_ && is_blank(*at)) ++at;
    at_ = at;
  }

  // The text from the next word on.
  std::string_view rest() {
    skip_blanks();
    return {at_, end_};
  }

  bool empty() { return rest().empty(); }

  // Empty at the end.
  std::string_view word() {
    skip_blanks();
    const char* start = at_;
    while (!at_word_end()) ++at_;
    return {start, at_};
  }

  // Like word(), but one that begins with a double quote runs to the next, and keeps both.
  std::string_view take_quoted_word();

  // Takes the next word if it is `lower_case` in any letter case.
  bool take_word(std::string_view lower_case) {
    const std::string_view text = rest();
    const size_t length = lower_case.size();
    if (text.size() < length || (text.size() > length && !is_blank(text[length]))) return false;
    for (size_t i = 0; i < length; ++i) {
      if (text[i] != lower_case[i] && text[i] + ('a' - 'A') != lower_case[i]) return false;
    }
    at_ += length;
    return true;
  }

  // The nearest double to the next word, whatever the locale. It may have a decimal comma, be
  // followed by a comma, or be NaN or infinity as any C library prints them.
  std::optional<double> number() {
    skip_blanks();
    const char* at = at_;
    const bool negative = at != end_ && *at == '-';
    at += negative ? 1 : 0;
    uint64_t digits = 0;
    const size_t whole = scan_digits(at, digits);
    const size_t decimals = at != end_ && *at == '.' ? scan_digits(++at, digits) : 0;
    // Up to 15 digits and their power of ten are exact as doubles, so one division rounds rightly.
    if (whole + decimals == 0 || whole + decimals > 15 || (at != end_ && !is_blank(*at)))
      return rare_number();
    at_ = at;
    const double value = static_cast<double>(static_cast<int64_t>(digits)) / kPowersOfTen[decimals];
    return negative ? -value : value;
  }

  // These three work inside a word, and so skip no blanks.
  std::optional<int64_t> integer_part() {
    const char* at = at_;
    const bool negative = at != end_ && *at == '-';
    if (negative || (at != end_ && *at == '+')) ++at;
    uint64_t digits = 0;
    const size_t count = scan_digits(at, digits);
    if (count == 0 || count > 18) return std::nullopt;
    at_ = at;
    return negative ? -static_cast<int64_t>(digits) : static_cast<int64_t>(digits);
  }

  bool take_character(char c) {
    if (at_ == end_ || *at_ != c) return false;
    ++at_;
    return true;
  }

  bool at_word_end() const { return at_ == end_ || is_blank(*at_); }

 private:
  static constexpr std::array<double, 16> kPowersOfTen = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                          1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

  // Appends to `digits`, and returns how many there were.
  size_t scan_digits(const char*& at, uint64_t& digits) const {
    const char* start = at;
    for (; at != end_ && is_digit(*at); ++at) digits = digits * 10 + (*at - '0');
    return at - start;
  }

  std::optional<double> rare_number();

  const char* at_;
  const char* end_;
};

// A text with its name, to say where things are in it.
struct TextFile {
  std::string name;
  std::string_view text;

  // `place` points into `text`. Takes time in proportion to its offset.
  Location locate(const char* place) const;

  // Throws "expected <what>, found <the next word>", or says that the file is cut off.
  [[noreturn]] void fail_expecting(std::string_view what, Tokenizer words) const;

  double number(Tokenizer& words, std::string_view what) const {
    const std::optional<double> value = words.number();
    if (!value) fail_expecting(what, words);
    return *value;
  }

  template <int N>
  glm::vec<N, double> vector(Tokenizer& words, std::string_view what) const {
    glm::vec<N, double> result;
    for (int i = 0; i < N; ++i) result[i] = number(words, what);
    return result;
  }
};

// Locates many places of one file in linear time, if they come in rising order.
class LineCounter {
 public:
  explicit LineCounter(const TextFile& file) : file_(file) {}

  Location locate(const char* place);

 private:
  const TextFile& file_;
  size_t offset_ = 0;
  size_t line_start_ = 0;
  int line_ = 1;
};

}  // namespace diorama
