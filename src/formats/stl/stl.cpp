#include "formats/stl/stl.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/binary.h"
#include "base/parallel.h"
#include "base/text.h"
#include "base/tokenizer.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"
#include "geometry/triangulation.h"
#include "geometry/welding.h"

// A facet's stored normal is not read. It is often zero or stale, says no more than the corners
// do, and would make every curved surface faceted.
namespace diorama {
namespace {

constexpr size_t kCommentSize = 80;
constexpr size_t kHeaderSize = kCommentSize + 4;
constexpr size_t kFacetSize = 50;  // a normal, three corners and two spare bytes

size_t stated_facets(std::string_view bytes) { return load<uint32_t>(bytes.data() + kCommentSize); }

bool has_binary_stl_size(std::string_view bytes, uint64_t file_size) {
  return file_size >= kHeaderSize && file_size == kHeaderSize + stated_facets(bytes) * kFacetSize;
}

// A binary file's comment may begin with "solid" too, so what follows decides.
bool is_ascii(std::string_view bytes, uint64_t file_size) {
  if (has_binary_stl_size(bytes, file_size)) return false;
  const Bytes head = decode_text(to_bytes(bytes.substr(0, 1024)));
  const bool has_control = std::ranges::any_of(head, [](char c) { return static_cast<uint8_t>(c) < '\t'; });
  const std::string text = to_lower(view(head));
  if (text.find("facet") != std::string::npos && text.find("vertex") != std::string::npos) return true;
  return !has_control && trim(text).starts_with("solid");
}

size_t count_facets(std::string_view bytes, uint64_t file_size, const Location& where,
                    Diagnostics& warnings) {
  if (file_size < kHeaderSize) fail_input(where, "the file is cut off: it ends inside the STL header");
  const size_t stated = stated_facets(bytes);
  const size_t held = (file_size - kHeaderSize) / kFacetSize;
  const bool ends_on_facet = (file_size - kHeaderSize) % kFacetSize == 0;
  if (stated == held) return held;
  if (stated > held && (!ends_on_facet || held == 0)) {
    fail_input(where,
               fmt::format(
                   "the file is cut off, or is not STL: its header counts {} triangles, and it ends after {}",
                   stated, held));
  }
  // Whatever follows the counted facets is more of them only if it has their size.
  const size_t count = ends_on_facet || stated == 0 ? held : stated;
  warn(warnings, where,
       fmt::format("the header counts {} triangles, but the file {} {}; drawing {}", stated,
                   stated > held ? "may be cut off: it holds" : "has room for", held, count));
  return count;
}

// The spare bytes may hold five bits a channel. Materialise Magics, which writes "COLOR=" and the
// model's own colour in the comment, puts red lowest and sets the top bit for no colour. VisCAM and
// SolidView put blue lowest and set the top bit for a colour.
class StlColors {
 public:
  StlColors(std::string_view bytes, size_t count)
      : bytes_(bytes), count_(count), mark_(bytes.substr(0, kCommentSize - 4).find("COLOR=")) {
    for (size_t facet = 0; facet < count; ++facet) {
      varies_ |= bits(facet) != bits(0);
      any_color_ |= has_color(facet);
    }
  }

  // Empty unless they differ.
  Attribute<glm::vec4> of_facets() const {
    if (!varies_ || !any_color_) return {};
    const glm::vec3 usual = is_magics() ? glm::vec3(stated()) / 255.0F : glm::vec3(0.9F);
    Attribute<glm::vec4> colors{Buffer<glm::vec4>(count_), Buffer<uint32_t>(count_ * 3)};
    for_each_index(count_, [&](size_t facet) {
      colors.values[facet] = {has_color(facet) ? own_color(facet) : usual, 1};
      std::fill_n(&colors.indices[facet * 3], 3, facet);
    });
    return colors;
  }

  // The colour that all facets share, if they do.
  std::optional<glm::vec3> of_whole() const {
    if (varies_ && any_color_) return std::nullopt;
    // Many programs fill the spare bytes with one value that means nothing: no colour bits, or a byte twice.
    if (any_color_ && (bits(0) & 0x7FFF) != 0 && bits(0) >> 8 != (bits(0) & 0xFF)) return own_color(0);
    if (!is_magics()) return std::nullopt;
    const glm::u8vec4 rgba = stated();
    const bool is_words = glm::all(glm::greaterThanEqual(rgba, glm::u8vec4(' '))) &&
                          glm::all(glm::lessThanEqual(rgba, glm::u8vec4('~')));
    if (is_words || rgba == glm::u8vec4(0)) return std::nullopt;
    return glm::vec3(rgba) / 255.0F;
  }

 private:
  bool is_magics() const { return mark_ != std::string_view::npos; }
  glm::u8vec4 stated() const { return load<glm::u8vec4>(&bytes_[mark_ + 6]); }
  uint16_t bits(size_t facet) const {
    return load<uint16_t>(&bytes_[kHeaderSize + (facet + 1) * kFacetSize - 2]);
  }
  bool has_color(size_t facet) const { return (bits(facet) >> 15 == 0) == is_magics(); }

  glm::vec3 own_color(size_t facet) const {
    const glm::vec3 fields =
        glm::vec3(bits(facet) & 31, bits(facet) >> 5 & 31, bits(facet) >> 10 & 31) / 31.0F;
    return is_magics() ? fields : glm::vec3(fields.z, fields.y, fields.x);
  }

  std::string_view bytes_;
  size_t count_, mark_;
  bool varies_ = false, any_color_ = false;
};

RawMesh read_binary(std::string_view bytes, size_t count, const glm::dvec3& origin) {
  RawMesh raw;
  read_corner_positions(raw, count * 3, [&](const Block& corners, glm::vec3* positions) {
    for (size_t facet = corners.begin / 3; facet < corners.end / 3; ++facet) {
      const char* normal = &bytes[kHeaderSize + facet * kFacetSize];
      for (size_t i = 1; i <= 3; ++i)
        *positions++ = glm::dvec3(load<glm::vec3>(normal + i * sizeof(glm::vec3))) - origin;
    }
  });
  return raw;
}

// The `vertex` lines of one chunk, and how many of them come before each end of a facet.
struct AsciiChunk {
  std::vector<glm::vec3> positions;
  std::vector<uint32_t> facet_ends;
};

AsciiChunk read_ascii_chunk(const TextFile& file, std::string_view text, const glm::dvec3& origin) {
  AsciiChunk chunk;
  while (!text.empty()) {
    for (Tokenizer words(take_line(text)); !words.empty();) {
      if (words.take_word("vertex")) {
        chunk.positions.emplace_back(file.vector<3>(words, "a vertex coordinate") - origin);
      } else if (words.take_word("endloop") || words.take_word("endfacet")) {
        if (chunk.facet_ends.empty() || chunk.facet_ends.back() != chunk.positions.size()) {
          chunk.facet_ends.push_back(chunk.positions.size());
        }
      } else if (words.take_word("solid") || words.take_word("endsolid")) {
        // The name may be any words, but a file with no line ends goes on after it.
        while (!words.empty() && !(words.take_word("facet") && words.take_word("normal"))) words.word();
      } else {
        words.word();
      }
    }
  }
  return chunk;
}

// Text copied from a web page has them, and they would make `vertex` part of an unknown word.
void blank_no_break_spaces(Bytes& text) {
  for (size_t at = 0; (at = view(text).find("\u00A0", at)) != std::string_view::npos;)
    text[at] = text[at + 1] = ' ';
}

// Some programs write a polygon as one facet.
void add_facet(RawMesh& raw, uint32_t first, uint32_t end) {
  for (uint32_t last = first + 2; last < end; ++last) {
    raw.corners.insert(raw.corners.end(), {first, last - 1, last});
    raw.outline_edges.push_back(fan_outline(last - first - 2, end - first - 2));
  }
}

RawMesh read_ascii(const TextFile& file, const glm::dvec3& origin, Diagnostics& warnings) {
  const std::vector<std::string_view> texts = split_into_chunks(file.text);
  std::vector<AsciiChunk> chunks(texts.size());
  for_blocks(texts.size(), 1, [&](const Block& block) {
    chunks[block.index] = read_ascii_chunk(file, texts[block.index], origin);
  });

  RawMesh raw;
  size_t facet_start = 0;
  size_t short_facets = 0;
  for (const AsciiChunk& chunk : chunks) {
    check_vertex_count(raw.positions.size() + chunk.positions.size(), {file.name});
    for (const uint32_t end_in_chunk : chunk.facet_ends) {
      const size_t end = raw.positions.size() + end_in_chunk;
      short_facets += end > facet_start && end < facet_start + 3 ? 1 : 0;
      add_facet(raw, std::exchange(facet_start, end), end);
    }
    raw.positions.insert(raw.positions.end(), chunk.positions.begin(), chunk.positions.end());
  }
  check_primitive_count(Primitive::triangles, raw.primitive_count(), {file.name});
  if (raw.corners.size() == raw.positions.size()) raw.outline_edges = Buffer<uint8_t>();

  const std::string_view text = trim(file.text);
  const std::string tail = to_lower(text.substr(text.size() - std::min<size_t>(text.size(), 1024)));
  const size_t last_end = tail.rfind("endsolid");
  const bool closed =
      last_end != std::string::npos && tail.find("facet normal", last_end) == std::string::npos;
  if (facet_start != raw.positions.size()) {
    fail_input(file.locate(text.data() + text.size()), "the file is cut off: it ends inside a facet");
  }
  if (!closed && !tail.ends_with("end solid")) {
    warn(warnings, file.locate(text.data() + text.size()),
         "the file may be cut off: it does not end with \"endsolid\"");
  }
  if (short_facets > 0) {
    warn(warnings, {file.name},
         fmt::format("facets with fewer than three vertices are left out: {}", short_facets));
  }
  return raw;
}

Model read_stl(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  const Location where{file.string()};
  CenteredMesh centered;
  Buffer<glm::vec4> whole_color;
  if (is_ascii(view(bytes), bytes.size())) {
    bytes = decode_text(std::move(bytes));
    blank_no_break_spaces(bytes);
    centered = read_centered(context.warnings, [&](const glm::dvec3& origin, Diagnostics& warnings) {
      return read_ascii({where.file, view(bytes)}, origin, warnings);
    });
  } else {
    const size_t count = count_facets(view(bytes), bytes.size(), where, context.warnings);
    check_primitive_count(Primitive::triangles, count, where);
    centered = read_centered(context.warnings, [&](const glm::dvec3& origin, Diagnostics& /*warnings*/) {
      return read_binary(view(bytes), count, origin);
    });
    const StlColors colors(view(bytes), count);
    centered.raw.colors = colors.of_facets();
    if (const auto color = colors.of_whole()) whole_color = {glm::vec4(*color, 1)};
  }
  bytes = Bytes();

  Model model{.materials = {plain_material(!centered.raw.colors.values.empty())}, .up = UpAxis::z};
  decode_colors(centered.raw.colors.values, glm::vec4(1), context.raw_colors);
  decode_colors(whole_color, glm::vec4(1), context.raw_colors);
  if (!whole_color.empty()) model.materials[0].color = whole_color[0];
  add_parts(model, std::move(centered.raw), centered.origin, where, context.warnings);
  return model;
}

void check_stl_header(const std::filesystem::path& file, const FileSample& sample) {
  if (is_ascii(sample.bytes, sample.file_size)) return;
  const Location where{file.string()};
  Diagnostics ignored;
  check_primitive_count(Primitive::triangles, count_facets(sample.bytes, sample.file_size, where, ignored),
                        where);
}

bool looks_like_stl(const FileSample& sample) {
  return has_binary_stl_size(sample.bytes, sample.file_size) || Tokenizer(sample.head).take_word("solid");
}

}  // namespace

Format stl_format() { return {"stl", "STL", {".stl", ".stla"}, looks_like_stl, read_stl, check_stl_header}; }

}  // namespace diorama
