// A PLY file's body as a stream of numbers. Either class serves one reader.
#pragma once

#include <fmt/core.h>

#include "base/binary.h"
#include "base/text.h"
#include "formats/ply/ply_header.h"

namespace diorama {

class PlyBinaryValues {
 public:
  PlyBinaryValues(const TextFile& file, const PlyHeader& header)
      : file_(file), rest_(header.body), big_endian_(header.encoding == PlyEncoding::big_endian) {}

  void begin_row(const PlyElement& element, uint64_t row) {
    element_ = &element;
    row_ = row;
  }

  double next(PlyType type) {
    switch (type) {
      case PlyType::int8:
        return take<int8_t>();
      case PlyType::uint8:
        return take<uint8_t>();
      case PlyType::int16:
        return take<int16_t>();
      case PlyType::uint16:
        return take<uint16_t>();
      case PlyType::int32:
        return take<int32_t>();
      case PlyType::uint32:
        return take<uint32_t>();
      case PlyType::int64:
        return take<int64_t>();
      case PlyType::uint64:
        return take<uint64_t>();
      case PlyType::float32:
        return take<float>();
      default:
        return take<double>();
    }
  }

  double next_in_list(PlyType type, size_t /*length*/) { return next(type); }
  void finish(Diagnostics& /*warnings*/) const {}

  // These let rows of one size be read out of order.
  bool big_endian() const { return big_endian_; }
  std::string_view rest() const { return rest_; }
  void skip(size_t bytes) { rest_.remove_prefix(std::min(bytes, rest_.size())); }

  // Throws an input error about the current row.
  [[noreturn]] void fail(std::string_view message) const {
    fail_input({file_.name}, fmt::format("{} {}: {}", element_->name, row_, message));
  }

 private:
  template <class T>
  double take() {
    if (rest_.size() < sizeof(T)) fail("the file is cut off here");
    const T value = big_endian_ ? load_big_endian<T>(rest_.data()) : load<T>(rest_.data());
    rest_.remove_prefix(sizeof(T));
    return static_cast<double>(value);
  }

  const TextFile& file_;
  std::string_view rest_;
  bool big_endian_;
  const PlyElement* element_ = nullptr;
  uint64_t row_ = 0;
};

// A row is a line, so that one with a value too few or too many does not shift all that follow.
class PlyAsciiValues {
 public:
  PlyAsciiValues(const TextFile& file, const PlyHeader& header)
      : file_(file), rest_(header.body), line_(header.body.substr(0, 0)) {}

  void begin_row(const PlyElement& /*element*/, uint64_t /*row*/) {
    next_line();
    row_start_ = line_.rest().data();
  }

  double next(PlyType /*type*/) { return file_.number(line_, "a number"); }

  double next_in_list(PlyType type, size_t length) {
    constexpr size_t kLongestUnwrapped = 16;
    if (length > kLongestUnwrapped && line_.empty()) next_line();
    return next(type);
  }

  void finish(Diagnostics& warnings) {
    next_line();
    if (surplus_ == nullptr && !line_.empty()) surplus_ = line_.rest().data();
    if (surplus_ != nullptr)
      warn(warnings, file_.locate(surplus_), "values that the header does not declare are ignored");
  }

  [[noreturn]] void fail(std::string_view message) const {
    fail_input(file_.locate(row_start_), std::string(message));
  }

 private:
  void next_line() {
    if (surplus_ == nullptr && !line_.empty()) surplus_ = line_.rest().data();
    rest_ = Tokenizer(rest_).rest();
    line_ = Tokenizer(take_line(rest_));
  }

  const TextFile& file_;
  std::string_view rest_;
  Tokenizer line_;
  const char* row_start_ = nullptr;
  const char* surplus_ = nullptr;
};

}  // namespace diorama
