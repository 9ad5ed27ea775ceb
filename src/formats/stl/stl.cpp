#include "formats/stl/stl.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/binary.h"
#include "base/parallel.h"
#include "base/text.h"
#include "base/tokenizer.h"
#include "formats/common/assembly.h"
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

bool has_binary_stl_size(std::string_view bytes) {
  return bytes.size() >= kHeaderSize && bytes.size() == kHeaderSize + stated_facets(bytes) * kFacetSize;
}

// A binary file's comment may begin with "solid" too, so what follows decides.
bool is_ascii(std::string_view bytes) {
  if (has_binary_stl_size(bytes)) return false;
  const Bytes head = decode_text(to_bytes(bytes.substr(0, 1024)));
  const bool has_control = std::ranges::any_of(head, [](char c) { return static_cast<uint8_t>(c) < '\t'; });
  const std::string text = to_lower(view(head));
  if (text.find("facet") != std::string::npos && text.find("vertex") != std::string::npos) return true;
  return !has_control && trim(text).starts_with("solid");
}

size_t count_facets(std::string_view bytes, const Location& where, Diagnostics& warnings) {
  if (bytes.size() < kHeaderSize) fail_input(where, "the file is cut off: it ends inside the STL header");
  const size_t stated = stated_facets(bytes);
  const size_t held = (bytes.size() - kHeaderSize) / kFacetSize;
  const bool ends_on_facet = (bytes.size() - kHeaderSize) % kFacetSize == 0;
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
Attribute<glm::vec4> read_facet_colors(std::string_view bytes, size_t count) {
  const size_t mark = bytes.substr(0, kCommentSize - 4).find("COLOR=");
  const bool magics = mark != std::string_view::npos;
  const auto bits = [&](size_t facet) {
    return load<uint16_t>(&bytes[kHeaderSize + (facet + 1) * kFacetSize - 2]);
  };
  const auto has_color = [&](size_t facet) { return (bits(facet) >> 15 == 0) == magics; };
  // Many programs fill the spare bytes with one value that means nothing.
  bool varies = false;
  bool any_color = false;
  for (size_t facet = 0; facet < count; ++facet) {
    varies |= bits(facet) != bits(0);
    any_color |= has_color(facet);
  }
  if (!varies || !any_color) return {};

  const glm::vec3 usual = magics ? glm::vec3(load<glm::u8vec3>(&bytes[mark + 6])) / 255.0F : glm::vec3(0.9F);
  Attribute<glm::vec4> colors{Buffer<glm::vec4>(count), Buffer<uint32_t>(count * 3)};
  for_each_index(count, [&](size_t facet) {
    const glm::vec3 fields =
        glm::vec3(bits(facet) & 31, bits(facet) >> 5 & 31, bits(facet) >> 10 & 31) / 31.0F;
    colors.values[facet] = {!has_color(facet) ? usual
                            : magics          ? fields
                                              : glm::vec3(fields.z, fields.y, fields.x),
                            1};
    std::fill_n(&colors.indices[facet * 3], 3, facet);
  });
  return colors;
}

RawMesh read_binary(std::string_view bytes, size_t count, const glm::dvec3& origin) {
  RawMesh raw;
  read_corner_positions(raw, count * 3, [&](const Block& corners, glm::vec3* positions) {
    for (size_t facet = corners.begin / 3; facet < corners.end / 3; ++facet) {
      const char* normal = &bytes[kHeaderSize + facet * kFacetSize];
      for (size_t i = 1; i <= 3; ++i)
        *positions++ = glm::dvec3(load<glm::vec3>(normal + i * sizeof(glm::vec3))) - origin;
    }
  });
  raw.colors = read_facet_colors(bytes, count);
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
  if (is_ascii(view(bytes))) {
    bytes = decode_text(std::move(bytes));
    centered = read_centered(context.warnings, [&](const glm::dvec3& origin, Diagnostics& warnings) {
      return read_ascii({where.file, view(bytes)}, origin, warnings);
    });
  } else {
    const size_t count = count_facets(view(bytes), where, context.warnings);
    check_primitive_count(Primitive::triangles, count, where);
    centered = read_centered(context.warnings, [&](const glm::dvec3& origin, Diagnostics& /*warnings*/) {
      return read_binary(view(bytes), count, origin);
    });
  }
  bytes = Bytes();

  Model model{.materials = {plain_material(!centered.raw.colors.values.empty())}, .up = UpAxis::z};
  decode_colors(centered.raw.colors.values, context.raw_colors);
  add_parts(model, std::move(centered.raw), centered.origin, where, context.warnings);
  return model;
}

bool looks_like_stl(const FileSample& sample) {
  return has_binary_stl_size(sample.bytes) || Tokenizer(sample.head).take_word("solid");
}

}  // namespace

Format stl_format() { return {"stl", "STL", {".stl", ".stla"}, looks_like_stl, read_stl}; }

}  // namespace diorama
