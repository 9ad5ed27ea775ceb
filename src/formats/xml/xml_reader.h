// XML as a stream of elements, so that a document is never in memory whole.
#pragma once

#include <algorithm>
#include <filesystem>
#include <optional>
#include <span>
#include <string_view>

#include "base/file_tree.h"

namespace diorama {

struct XmlAttribute {
  std::string_view name, value;
};

class XmlParser;

// It lasts only as long as the call that it is given to.
struct XmlElement {
  std::string_view name;  // without its prefix
  std::span<const XmlAttribute> attributes;
  const XmlParser& parser;

  // `attribute` is a whole name, or ":name" for that name after any prefix.
  std::optional<std::string_view> find(std::string_view attribute) const {
    const auto is_same = [](char a, char b) { return a == b; };  // a call of memcmp costs more than a name
    for (const auto& [own, value] : attributes) {
      if (attribute[0] == ':' ? own.ends_with(attribute) : std::ranges::equal(own, attribute, is_same))
        return value;
    }
    return std::nullopt;
  }

  // These throw an input error if the attribute is missing or malformed. An index is below 2^31.
  std::string_view text(std::string_view attribute) const;
  double number(std::string_view attribute) const;
  uint32_t index(std::string_view attribute) const;
  uint32_t index_or(std::string_view attribute, uint32_t otherwise) const {
    return find(attribute) ? index(attribute) : otherwise;
  }

  Location where() const;
  [[noreturn]] void fail_expecting(std::string_view what, std::string_view attribute) const;
};

class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual void start(const XmlElement& element) = 0;
  virtual void end() {}
  virtual void text(std::string_view /*piece*/) {}  // blanks between elements may be left out
};

// Reads a file of `tree`, which messages place in `folder`. Throws an input error at the line where it is not
// well-formed, and for a DTD, whose entities could make it any size.
void read_xml(const FileTree& tree, const std::filesystem::path& folder, const std::string& name,
              XmlHandler& handler);

// Likewise a text that has been through decode_text, whatever encoding it declares.
void read_decoded_xml(std::string file, std::string_view text, XmlHandler& handler);

}  // namespace diorama
