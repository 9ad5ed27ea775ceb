#include "formats/xml/xml_reader.h"

#include <expat.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>

#include "base/text.h"
#include "base/tokenizer.h"

namespace diorama {
namespace {

enum XmlCharacterClass : uint8_t { in_name = 1, in_value = 2, in_gap = 4 };

// What a plain element may hold: ASCII, and in values no entity and nothing that XML would normalise.
constexpr std::array<uint8_t, 256> kXmlClasses = [] {
  std::array<uint8_t, 256> classes{};
  for (int c = ' '; c < 0x7F; ++c) {
    const bool is_letter = (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
    classes[c] = (is_letter || is_digit(static_cast<char>(c)) || c == ':' || c == '_' ? in_name : 0) |
                 (c != '"' && c != '<' && c != '&' ? in_value : 0);
  }
  for (const char c : {' ', '\t', '\r', '\n'}) classes[c] |= in_gap;
  return classes;
}();

bool is_of(char c, XmlCharacterClass wanted) { return (kXmlClasses[static_cast<uint8_t>(c)] & wanted) != 0; }

std::string_view local_name(std::string_view name) {
  const auto colon = std::ranges::find(name, ':');
  return colon == name.end() ? name : std::string_view(colon + 1, name.end());
}

// Newer releases deprecate these for where a long has 32 bits, and older ones lack their successors.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
uint64_t current_line(XML_Parser expat) { return XML_GetCurrentLineNumber(expat); }
int64_t current_event_end(XML_Parser expat) {
  return XML_GetCurrentByteIndex(expat) + XML_GetCurrentByteCount(expat);
}
#pragma GCC diagnostic pop

}  // namespace

// Expat parses the document. But meshes are millions of plain empty elements, <vertex x="1" y="2" z="3"/>, on
// which it would take several times as long as all the rest. So whenever it has stopped exactly at the end
// of a tag inside the root, any such elements that follow are scanned here, and it never sees them.
class XmlParser {
 public:
  // With no `encoding`, the document declares it.
  XmlParser(std::string file, XmlHandler& handler, const char* encoding = nullptr)
      : file_(std::move(file)), handler_(handler), expat_(XML_ParserCreate(encoding), XML_ParserFree) {
    if (!expat_) throw std::bad_alloc();
    XML_SetUserData(expat_.get(), this);
    XML_SetElementHandler(expat_.get(), on_start, on_end);
    XML_SetCharacterDataHandler(expat_.get(), [](void* self, const char* text, int size) {
      guarded(self, [&](XmlParser& parser) { parser.handler_.text({text, static_cast<size_t>(size)}); });
    });
    XML_SetStartDoctypeDeclHandler(expat_.get(), [](void* self, const char*, const char*, const char*, int) {
      guarded(self, [](XmlParser& parser) {
        fail_input(parser.where(), "it has a DOCTYPE, which is not allowed");
      });
    });
  }

  void parse(std::string_view piece) {
    constexpr int64_t kLongestGap = int64_t{64} << 20;
    const size_t last_tag = piece.rfind('<');
    const char* stop = piece.data() + (last_tag == std::string_view::npos ? 0 : last_tag);
    while (!piece.empty()) {
      if (depth_ > 0 && tag_end_ == fed_ && piece.data() < stop) {
        while (const char* next = take_plain_element(piece.data(), stop))
          piece.remove_prefix(next - piece.data());
      }
      // Expat starts an unfinished token over at each call, so the calls grow with the token.
      const size_t length = std::min(piece.find('>', fed_ - tag_end_), piece.size() - 1) + 1;
      feed(piece.substr(0, length), false);
      piece.remove_prefix(length);
      if (fed_ - tag_end_ > kLongestGap)
        fail_input(where(), "it goes on past the limit of 64 MiB between two tags");
    }
  }

  void finish() { feed("", true); }

  Location where() const {
    const uint64_t line = current_line(expat_.get()) + skipped_lines_;
    return {file_, static_cast<int>(std::min<uint64_t>(line, INT32_MAX))};
  }

 private:
  // An exception must not pass through Expat's C.
  template <class Call>
  static void guarded(void* self, const Call& call) {
    XmlParser& parser = *static_cast<XmlParser*>(self);
    try {
      if (!parser.failure_) call(parser);
    } catch (...) {
      parser.failure_ = std::current_exception();
      XML_StopParser(parser.expat_.get(), XML_FALSE);
    }
  }

  static void on_start(void* self, const char* name, const char** attributes) {
    guarded(self, [&](XmlParser& parser) {
      constexpr int kDeepest = 128;
      if (++parser.depth_ > kDeepest)
        fail_input(parser.where(), fmt::format("elements nest past the limit of {}", kDeepest));
      parser.note_tag_end();
      std::vector<XmlAttribute> list;
      for (const char** pair = attributes; *pair != nullptr; pair += 2) list.push_back({pair[0], pair[1]});
      parser.handler_.start({local_name(name), list, parser});
    });
  }

  static void on_end(void* self, const char* /*name*/) {
    guarded(self, [](XmlParser& parser) {
      --parser.depth_;
      parser.note_tag_end();
      parser.handler_.end();
    });
  }

  void note_tag_end() { tag_end_ = current_event_end(expat_.get()); }

  void feed(std::string_view bytes, bool is_last) {
    fed_ += std::ssize(bytes);
    const XML_Status status =
        XML_Parse(expat_.get(), bytes.data(), static_cast<int>(bytes.size()), is_last ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    if (status == XML_STATUS_OK) return;
    const XML_Error error = XML_GetErrorCode(expat_.get());
    if (error == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
    const bool is_cut_off = error == XML_ERROR_NO_ELEMENTS || error == XML_ERROR_UNCLOSED_TOKEN;
    fail_input(where(), is_cut_off ? "the XML is cut off"
                                   : fmt::format("it is not valid XML: {}", XML_ErrorString(error)));
  }

  // Returns where the element ends, or null if it is not plain. `stop` is a "<", which belongs to no class,
  // so no loop needs to test for the end.
  const char* take_plain_element(const char* at, const char* stop) {
    uint64_t lines = 0;
    const auto skip_gap = [&] {
      for (; is_of(*at, in_gap); ++at) lines += *at == '\n' ? 1 : 0;
    };
    const auto take = [&](XmlCharacterClass wanted) {
      const char* start = at;
      while (is_of(*at, wanted)) ++at;
      return std::string_view(start, at);
    };
    skip_gap();
    if (at == stop || *at++ != '<') return nullptr;
    const std::string_view name = take(in_name);
    size_t count = 0;
    for (skip_gap(); *at != '/'; skip_gap()) {
      const std::string_view key = take(in_name);
      if (key.empty() || count == plain_attributes_.size() || at[0] != '=' || at[1] != '"') return nullptr;
      at += 2;
      plain_attributes_[count++] = {key, take(in_value)};
      if (*at++ != '"') return nullptr;
    }
    if (name.empty() || at[1] != '>') return nullptr;
    skipped_lines_ += lines;
    handler_.start({local_name(name), std::span(plain_attributes_).first(count), *this});
    handler_.end();
    return at + 2;
  }

  std::string file_;
  XmlHandler& handler_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> expat_;
  std::exception_ptr failure_;
  std::array<XmlAttribute, 12> plain_attributes_;
  int depth_ = 0;
  int64_t fed_ = 0, tag_end_ = 0;  // in the bytes that Expat has seen
  uint64_t skipped_lines_ = 0;
};

std::string_view XmlElement::text(std::string_view attribute) const {
  const std::optional<std::string_view> value = find(attribute);
  if (!value) fail_input(where(), fmt::format("<{}> lacks the attribute {}", name, attribute));
  return *value;
}

double XmlElement::number(std::string_view attribute) const {
  Tokenizer words(text(attribute));
  const std::optional<double> value = words.number();
  if (!value || !words.empty()) fail_expecting("a number", attribute);
  return *value;
}

uint32_t XmlElement::index(std::string_view attribute) const {
  Tokenizer words(text(attribute));
  words.skip_blanks();
  const int64_t value = words.integer_part().value_or(-1);
  if (value < 0 || value > INT32_MAX || !words.empty())
    fail_expecting("a whole number from 0 to 2147483647", attribute);
  return value;
}

Location XmlElement::where() const { return parser.where(); }

void XmlElement::fail_expecting(std::string_view what, std::string_view attribute) const {
  fail_input(where(), fmt::format("expected {} as {} of <{}>, found {}", what, attribute, name,
                                  in_quotes(text(attribute))));
}

void read_xml(const FileTree& tree, const std::filesystem::path& folder, const std::string& name,
              XmlHandler& handler) {
  XmlParser parser(folder / name, handler);
  tree.read_in_pieces(name, [&](std::string_view piece) { parser.parse(piece); });
  parser.finish();
}

void read_decoded_xml(std::string file, std::string_view text, XmlHandler& handler) {
  constexpr size_t kPiece = 1 << 20;
  XmlParser parser(std::move(file), handler, "UTF-8");
  for (size_t at = 0; at < text.size(); at += kPiece) parser.parse(text.substr(at, kPiece));
  parser.finish();
}

}  // namespace diorama
