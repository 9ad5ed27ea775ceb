#include "formats/ply/ply_header.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"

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

// A binary file's header has not been through decode_text, so it has any kind of line end.
std::string_view take_header_line(std::string_view& text, bool has_crlf) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  text.remove_prefix(line.size());
  text.remove_prefix(has_crlf && text.starts_with("\r\n") ? 2 : std::min<size_t>(1, text.size()));
  return line;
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

void check_counts(const PlyHeader& header, const Location& where) {
  const bool ascii = header.encoding == PlyEncoding::ascii;
  uint64_t room = header.body.size() + (ascii ? 1 : 0);  // the last line end may be missing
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

}  // namespace

size_t size_of(PlyType type) { return kTypes[static_cast<size_t>(type)].size; }

bool is_binary_ply(std::string_view bytes) {
  while (!bytes.empty()) {
    Tokenizer words(take_header_line(bytes, true));
    if (words.take_word("format")) return !words.take_word("ascii");
    if (words.take_word("end_header")) break;
  }
  return false;
}

PlyHeader read_ply_header(const TextFile& file) {
  PlyHeader header;
  std::string_view text = file.text;
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (Tokenizer words(text); !words.take_word("ply"))
    file.fail_expecting("a PLY file's first word, \"ply\"", words);
  const bool has_crlf = text.substr(0, text.find('\n')).ends_with('\r');
  LineCounter lines(file);
  for (bool ended = false; !ended;) {
    if (text.empty()) file.fail_expecting("\"end_header\"", Tokenizer(text));
    // Exporters put all kinds of notes here, with or without "comment" before them.
    Tokenizer words(take_header_line(text, has_crlf));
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
  header.body = text;
  check_counts(header, {file.name});
  return header;
}

}  // namespace diorama
