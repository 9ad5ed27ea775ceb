#include "formats/ply/ply.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "base/parallel.h"
#include "base/text.h"
#include "base/tokenizer.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"
#include "formats/common/model_images.h"
#include "formats/ply/ply_body.h"
#include "formats/ply/ply_row.h"
#include "formats/ply/ply_values.h"
#include "geometry/triangulation.h"

namespace diorama {
namespace {

using enum PlyRow::Slot;

// Faces and strips make triangles. A file with neither is drawn as its edges, or else as points.
template <class Values>
class BodyReader {
 public:
  BodyReader(const TextFile& file, const PlyHeader& header, const glm::dvec3& origin, bool raw_colors)
      : where_{file.name}, header_(header), values_(file, header), origin_(origin), raw_colors_(raw_colors) {}

  RawMesh read(Diagnostics& warnings) {
    const auto vertices = std::ranges::find(header_.elements, "vertex", &PlyElement::name);
    if (vertices == header_.elements.end() || !PlyRow(*vertices).has(x, y)) {
      fail_input(where_, "the header has no \"vertex\" element with x, y and z");
    }
    raw_.positions.resize(vertices->count);
    for (const PlyElement& element : header_.elements) {
      if (element.properties.empty() || element.count == 0) continue;
      if (&element == &*vertices) {
        read_vertices(element);
      } else {
        read_primitives(element);
      }
    }
    values_.finish(warnings);
    if (short_faces_ > 0) {
      warn(warnings, where_,
           fmt::format("faces with fewer than three vertices are left out: {}", short_faces_));
    }
    return finish(PlyRow(*vertices));
  }

 private:
  static constexpr bool kBinary = std::is_same_v<Values, PlyBinaryValues>;

  template <class Use>
  static void read_rows(const PlyElement& element, const Block& rows, Values& values, const Use& use) {
    PlyRow row(element);
    for (size_t i = rows.begin; i < rows.end; ++i) {
      values.begin_row(element, i);
      row.read(values);
      use(row, i);
    }
  }

  template <class Use>
  void for_each_row(const PlyElement& element, const Use& use) {
    read_rows(element, {0, 0, element.count}, values_, [&](const PlyRow& row, size_t /*i*/) { use(row); });
  }

  void read_vertices(const PlyElement& element) {
    const PlyRow layout(element);
    if (layout.has(nx, nz)) raw_.normals.values.resize(element.count);
    if (layout.has(u, v)) raw_.uvs.values.resize(element.count);
    if (layout.has_color()) raw_.colors.values.resize(element.count);
    const auto store = [&](const PlyRow& row, size_t i) {
      raw_.positions[i] = row.triple(x) - origin_;
      if (!raw_.normals.values.empty()) raw_.normals.values[i] = row.triple(nx);
      if (!raw_.uvs.values.empty()) raw_.uvs.values[i] = {row[u], row[v]};
      if (!raw_.colors.values.empty()) raw_.colors.values[i] = row.color();
    };
    if constexpr (kBinary) {
      if (const std::optional<size_t> size = fixed_row_size(element)) {
        for_blocks(element.count, kBlockSize, [&](const Block& rows) {
          Values values = values_;
          values.skip(rows.begin * *size);
          read_rows(element, rows, values, store);
        });
        return values_.skip(element.count * *size);
      }
    }
    read_rows(element, {0, 0, element.count}, values_, store);
  }

  // Scans are mostly "list uchar int" triangles and nothing else, which can be copied in parallel.
  // False, with nothing taken, for any other faces.
  bool try_bare_triangles(const PlyElement& element) {
    if constexpr (kBinary) {
      constexpr size_t kRowSize = 1 + sizeof(glm::uvec3);
      const PlyProperty& list = element.properties[0];
      if (element.properties.size() > 1 || list.length_type != PlyType::uint8 ||
          (list.type != PlyType::int32 && list.type != PlyType::uint32) || values_.big_endian() ||
          !raw_.corners.empty() || values_.rest().size() < element.count * kRowSize) {
        return false;
      }
      Buffer<uint32_t> corners(element.count * 3);
      std::atomic<bool> valid = true;
      for_each_index(element.count, [&](size_t i) {
        const char* row = &values_.rest()[i * kRowSize];
        const auto triangle = load<glm::uvec3>(row + 1);
        std::memcpy(&corners[i * 3], &triangle, sizeof(triangle));
        if (row[0] != 3 || largest_component(triangle) >= raw_.positions.size()) valid = false;
      });
      if (!valid) return false;
      raw_.corners = std::move(corners);
      raw_.outline_edges.assign(element.count, fan_outline(0, 1));
      values_.skip(element.count * kRowSize);
    }
    return kBinary;
  }

  void read_primitives(const PlyElement& element) {
    const PlyRow layout(element);
    if (element.name == "face") {
      if (!layout.has(indices)) fail_input(where_, "the \"face\" element has no list named vertex_indices");
      if (layout.has_color()) face_color_range_ = layout.declared_color_range();
      if (try_bare_triangles(element)) return;
      raw_.corners.reserve(raw_.corners.size() + element.count * 3);
      for_each_row(element, [&](const PlyRow& row) { add_face(row); });
    } else if (element.name == "tristrips") {
      for_each_row(element, [&](const PlyRow& row) { add_strips(row.list(indices)); });
    } else if (element.name == "edge" && layout.has(start, end)) {
      for_each_row(element, [&](const PlyRow& row) {
        edges_.insert(edges_.end(), {vertex(row[start]), vertex(row[end])});
      });
    } else {
      for_each_row(element, [](const PlyRow& /*row*/) {});
    }
  }

  uint32_t vertex(double index) const {
    if (!(index >= 0 && index < static_cast<double>(raw_.positions.size()))) {
      values_.fail(fmt::format("there is no vertex {}: the file has {}, counted from 0", index,
                               raw_.positions.size()));
    }
    return static_cast<uint32_t>(index);
  }

  void add_face(const PlyRow& row) {
    const std::vector<double>& outline = row.list(indices);
    const size_t first_corner = raw_.corners.size();
    short_faces_ += outline.size() < 3 ? 1 : 0;
    for (size_t i = 2; i < outline.size(); ++i) {
      for (const size_t k : {size_t{0}, i - 1, i}) raw_.corners.push_back(vertex(outline[k]));
      raw_.outline_edges.push_back(fan_outline(i - 2, outline.size() - 2));
    }
    if (row.list(uvs).size() == outline.size() * 2) add_face_uvs(row.list(uvs), first_corner);
    if (row.has_color()) {
      face_colors_.indices.resize(first_corner, kNoIndex);
      face_colors_.indices.resize(raw_.corners.size(), face_colors_.values.size());
      face_colors_.values.push_back(row.color());
    }
    if (row[texture] >= 1 && row[texture] < static_cast<double>(header_.textures.size())) {
      raw_.materials.resize(first_corner / 3, 0);
      raw_.materials.resize(raw_.primitive_count(), static_cast<uint32_t>(row[texture]));
    }
  }

  void add_face_uvs(const std::vector<double>& list, size_t first_corner) {
    const size_t first = face_uvs_.values.size();
    for (size_t i = 0; i < list.size(); i += 2) face_uvs_.values.emplace_back(list[i], list[i + 1]);
    face_uvs_.indices.resize(first_corner, kNoIndex);
    for (size_t last = first + 2; last < face_uvs_.values.size(); ++last) {
      for (const size_t index : {first, last - 1, last}) face_uvs_.indices.push_back(index);
    }
  }

  // -1 begins a new strip.
  void add_strips(const std::vector<double>& list) {
    for (size_t i = 0, length = 0; i < list.size(); ++i) {
      length = list[i] < 0 ? 0 : length + 1;
      if (length < 3) continue;
      const size_t swap = 1 - length % 2;
      for (const size_t k : {i - 2 + swap, i - 1 - swap, i}) raw_.corners.push_back(vertex(list[k]));
      raw_.outline_edges.push_back(fan_outline(0, 1));
    }
  }

  template <class T>
  void prefer(Attribute<T>& per_face, Attribute<T>& attribute) const {
    if (per_face.values.empty() || raw_.corners.empty()) return;
    per_face.indices.resize(raw_.corners.size(), kNoIndex);
    attribute = std::move(per_face);
  }

  // A splat that cannot be seen must not hide others, nor count in the framing.
  void drop_clear_splats() {
    std::erase_if(raw_.corners, [&](uint32_t point) { return raw_.colors.values[point].a == 0; });
  }

  RawMesh finish(const PlyRow& vertex_layout) {
    const bool has_own_colors = !raw_.colors.values.empty();
    const bool has_splats = has_own_colors && vertex_layout.is_splat() && vertex_layout.has(splat_opacity);
    prefer(face_uvs_, raw_.uvs);
    if (!has_own_colors) prefer(face_colors_, raw_.colors);
    if (!raw_.materials.empty()) raw_.materials.resize(raw_.primitive_count(), 0);
    if (std::ranges::count(raw_.outline_edges, fan_outline(0, 2)) == 0)
      raw_.outline_edges = Buffer<uint8_t>();
    if (raw_.corners.empty() && !edges_.empty()) {
      raw_.primitive = Primitive::lines;
      raw_.corners = std::move(edges_);
    }
    if (raw_.corners.empty()) make_point_cloud(raw_);
    if (raw_.primitive == Primitive::points && has_splats) drop_clear_splats();
    const glm::vec4 declared = has_own_colors ? vertex_layout.declared_color_range() : face_color_range_;
    decode_colors(raw_.colors.values, color_range(raw_.colors.values, declared), raw_colors_);
    check_primitive_count(raw_.primitive, raw_.primitive_count(), where_);
    return std::move(raw_);
  }

  Location where_;
  const PlyHeader& header_;
  Values values_;
  glm::dvec3 origin_;
  bool raw_colors_;
  RawMesh raw_;
  Attribute<glm::vec2> face_uvs_;
  Attribute<glm::vec4> face_colors_;
  glm::vec4 face_color_range_{1};
  Buffer<uint32_t> edges_;
  size_t short_faces_ = 0;
};

// One for each texture. Scanners write the same colours to the vertices, which then must not count twice.
std::vector<Material> make_materials(const PlyHeader& header, RawMesh& raw, LoadContext& context) {
  ModelImages images(context);
  std::vector<Material> materials(std::max<size_t>(header.textures.size(), 1));
  for (size_t i = 0; i < header.textures.size() && !raw.uvs.values.empty(); ++i) {
    materials[i].maps[kBaseColorMap].image =
        images.find(header.textures[i].file, header.textures[i].named_at);
    if (materials[i].maps[kBaseColorMap].image) raw.colors = {};
  }
  for (Material& material : materials) {
    if (material.maps[kBaseColorMap].image || !raw.colors.values.empty()) material.color = Color(1);
  }
  return materials;
}

// UTF-16 is decoded first, since its header has no lines to mend until then.
Bytes with_plain_header(Bytes bytes) {
  if (view(bytes).substr(0, 8).find('\0') == std::string_view::npos) remove_terminal_codes(bytes);
  if (is_binary_ply(view(bytes))) return bytes;
  bytes = decode_text(std::move(bytes));
  remove_terminal_codes(bytes);
  return bytes;
}

Model read_ply(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  bytes = with_plain_header(std::move(bytes));
  const TextFile text{file.string(), view(bytes)};
  PlyHeader header = read_ply_header(text);
  Bytes restored =
      header.encoding == PlyEncoding::ascii ? Bytes() : realign_binary_body(header, text, context.warnings);
  auto [raw, origin] = read_centered(context.warnings, [&](const glm::dvec3& center, Diagnostics& warnings) {
    return header.encoding == PlyEncoding::ascii
               ? BodyReader<PlyAsciiValues>(text, header, center, context.raw_colors).read(warnings)
               : BodyReader<PlyBinaryValues>(text, header, center, context.raw_colors).read(warnings);
  });
  bytes = Bytes();
  restored = Bytes();

  Model model{.materials = make_materials(header, raw, context)};
  add_parts(model, std::move(raw), origin, {text.name}, context.warnings);
  return model;
}

void check_ply_header(const std::filesystem::path& file, const FileSample& sample) {
  const Bytes head = with_plain_header(to_bytes(sample.bytes));
  if (view(head).find("end_header") == std::string_view::npos) return;
  read_ply_header({file.string(), view(head)}, sample.file_size - sample.bytes.size());
}

bool looks_like_ply(const FileSample& sample) { return Tokenizer(sample.head).take_word("ply"); }

}  // namespace

Format ply_format() { return {"ply", "PLY", {".ply"}, looks_like_ply, read_ply, check_ply_header}; }

}  // namespace diorama
