#include "formats/ply/ply_header.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "formats/common/assembly.h"

namespace diorama {
namespace {

struct TypeName {
  std::string_view old_name, sized_name;
  size_t size;
};

// In the order of PlyType.
constexpr std::array<TypeName, 10> kTypes = {{{"char", "int8", 1},
                                              {"uchar", "uint8", 1},
                                              {"short", "int16", 2},
                                              {"ushort", "uint16", 2},
                                              {"int", "int32", 4},
                                              {"uint", "uint32", 4},
                                              {"long", "int64", 8},
                                              {"ulong", "uint64", 8},
                                              {"float", "float32", 4},
                                              {"double", "float64", 8}}};

// A binary file's header has not been through decode_text, so it has any mix of line ends.
class HeaderLines {
 public:
  explicit HeaderLines(std::string_view text) : rest_(text) {}

  std::string_view rest() const { return rest_; }

  // Where lines end in CR alone, an LF after the last is the body's first byte.
  std::string_view take() {
    const std::string_view line = rest_.substr(0, rest_.find_first_of("\r\n"));
    rest_.remove_prefix(line.size());
    const bool takes_both =
        rest_.starts_with("\r\n") && !(ends_in_cr_ && Tokenizer(line).take_word("end_header"));
    ends_in_cr_ = !takes_both && rest_.starts_with('\r');
    rest_.remove_prefix(takes_both ? 2 : std::min<size_t>(1, rest_.size()));
    return line;
  }

 private:
  std::string_view rest_;
  bool ends_in_cr_ = false;  // the line before
};

// Of the sequence that `text` begins with, or 0: an escape, "[", parameters and a letter; or "(B" after the
// escape.
size_t terminal_code_length(std::string_view text) {
  if (text.starts_with("\x1B(B")) return 3;
  if (!text.starts_with("\x1B[")) return 0;
  return std::min(text.find_first_not_of("0123456789:;?", 2), text.size() - 1) + 1;
}

PlyType read_type(const TextFile& file, Tokenizer& words) {
  for (size_t i = 0; i < kTypes.size(); ++i) {
    if (words.take_word(kTypes[i].old_name) || words.take_word(kTypes[i].sized_name))
      return static_cast<PlyType>(i);
  }
  file.fail_expecting("a type such as float or uchar", words);
}

PlyEncoding read_encoding(const TextFile& file, Tokenizer words) {
  if (words.take_word("ascii")) return PlyEncoding::ascii;
  if (words.take_word("binary_little_endian")) return PlyEncoding::little_endian;
  if (words.take_word("binary_big_endian")) return PlyEncoding::big_endian;
  file.fail_expecting("ascii, binary_little_endian or binary_big_endian", words);
}

PlyElement read_element(const TextFile& file, Tokenizer words) {
  const std::string name = to_lower(words.word());
  const Tokenizer at_count(words.rest());
  const std::optional<int64_t> count = words.integer_part();
  if (!count || *count < 0 || !words.at_word_end()) file.fail_expecting("the element's count", at_count);
  return {name, static_cast<uint64_t>(*count), {}};
}

PlyProperty read_property(const TextFile& file, Tokenizer words) {
  std::optional<PlyType> length_type;
  if (words.take_word("list")) length_type = read_type(file, words);
  const PlyType type = read_type(file, words);
  return {to_lower(words.word()), type, length_type};
}

void check_room(const PlyHeader& header, uint64_t unread, const Location& where) {
  const bool ascii = header.encoding == PlyEncoding::ascii;
  uint64_t room = header.body.size() + unread + (ascii ? 1 : 0);  // the last line end may be missing
  for (const PlyElement& element : header.elements) {
    uint64_t least_row = 0;
    for (const PlyProperty& property : element.properties) {
      least_row += ascii ? 2 : size_of(property.length_type.value_or(property.type));
    }
    if (least_row > 0 && element.count > room / least_row) {
      fail_input(where, fmt::format(
                            "the file is cut off: its header counts {} {} elements, and at most {} fit in it",
                            element.count, in_quotes(element.name), room / least_row));
    }
    room -= element.count * least_row;
  }
}

// A file with no faces is drawn as its edges, or else as points.
void check_limits(const PlyHeader& header, const Location& where) {
  const auto count = [&](std::string_view name) {
    uint64_t rows = 0;
    for (const PlyElement& element : header.elements)
      rows += element.name == name && !element.properties.empty() ? element.count : 0;
    return rows;
  };
  check_primitive_count(Primitive::triangles, count("face"), where);
  check_vertex_count(count("vertex"), where);
  if (count("face") > 0 || count("tristrips") > 0) return;
  check_primitive_count(Primitive::lines, count("edge"), where);
  if (count("edge") == 0) check_primitive_count(Primitive::points, count("vertex"), where);
}

}  // namespace

std::optional<size_t> fixed_row_size(const PlyElement& element) {
  size_t size = 0;
  for (const PlyProperty& property : element.properties) {
    if (property.length_type) return std::nullopt;
    size += size_of(property.type);
  }
  return size;
}

size_t size_of(PlyType type) { return kTypes[static_cast<size_t>(type)].size; }

void remove_terminal_codes(std::span<char> file) {
  for (HeaderLines lines({file.data(), file.size()}); !lines.rest().empty();) {
    const std::string_view line = lines.take();
    const std::span<char> place = file.subspan(line.data() - file.data(), line.size());
    size_t kept = 0;
    for (size_t at = 0; at < line.size();) {
      const size_t code = terminal_code_length(line.substr(at));
      at += code;
      if (code == 0) place[kept++] = line[at++];
    }
    std::ranges::fill(place.subspan(kept), ' ');
    if (Tokenizer(line).take_word("end_header")) return;
  }
}

bool is_binary_ply(std::string_view bytes) {
  for (HeaderLines lines(bytes); !lines.rest().empty();) {
    Tokenizer words(lines.take());
    if (words.take_word("format")) return !words.take_word("ascii");
    if (words.take_word("end_header")) break;
  }
  return false;
}

PlyHeader read_ply_header(const TextFile& file, uint64_t unread) {
  PlyHeader header;
  std::string_view text = file.text;
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (Tokenizer words(text); !words.take_word("ply"))
    file.fail_expecting("a PLY file's first word, \"ply\"", words);
  HeaderLines source(text);
  LineCounter lines(file);
  for (bool ended = false; !ended;) {
    if (source.rest().empty()) file.fail_expecting("\"end_header\"", Tokenizer(source.rest()));
    // Exporters put all kinds of notes here, with or without "comment" before them.
    Tokenizer words(source.take());
    if (words.take_word("format")) {
      header.encoding = read_encoding(file, words);
    } else if (words.take_word("element")) {
      header.elements.push_back(read_element(file, words));
    } else if (words.take_word("property")) {
      if (header.elements.empty())
        fail_input(file.locate(words.rest().data()), "a property comes before any element");
      header.elements.back().properties.push_back(read_property(file, words));
    } else if (words.take_word("comment")) {
      if (!words.take_word("texturefile") || words.empty()) continue;
      header.textures.push_back({std::string(trim(words.rest())), lines.locate(words.rest().data())});
    } else {
      ended = words.take_word("end_header");
    }
  }
  header.body = source.rest();
  check_room(header, unread, {file.name});
  check_limits(header, {file.name});
  return header;
}

}  // namespace diorama
