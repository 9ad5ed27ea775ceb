#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "model/assembly.h"
#include "model/maps.h"
#include "model/ply_values.h"
#include "model/polygons.h"
#include "model/readers.h"

namespace diorama {
namespace {

// What a property means.
enum Slot : uint8_t {
  x,
  y,
  z,
  nx,
  ny,
  nz,
  u,
  v,
  red,
  green,
  blue,
  alpha,
  texture,
  start,
  end,
  indices,
  uvs,
  unused
};

// The names that each slot goes by.
constexpr std::array<std::string_view, unused> kSlotNames = {" x ",
                                                             " y ",
                                                             " z ",
                                                             " nx normal_x ",
                                                             " ny normal_y ",
                                                             " nz normal_z ",
                                                             " u s texture_u texture_s ",
                                                             " v t texture_v texture_t ",
                                                             " red r diffuse_red f_dc_0 ",
                                                             " green g diffuse_green f_dc_1 ",
                                                             " blue b diffuse_blue f_dc_2 ",
                                                             " alpha diffuse_alpha ",
                                                             " texnumber ",
                                                             " vertex1 ",
                                                             " vertex2 ",
                                                             " vertex_indices vertex_index ",
                                                             " texcoord "};

// How to read one property. Its value is offset + the file's / divisor.
struct Column {
  PlyType type;
  std::optional<PlyType> length_type;
  Slot slot = unused;
  double divisor = 1, offset = 0;
};

Column column_of(const PlyProperty& property) {
  Column column{property.type, property.length_type};
  const auto* names = std::ranges::find_if(kSlotNames, [&](std::string_view known) {
    return known.find(" " + property.name + " ") != std::string_view::npos;
  });
  const auto slot = static_cast<Slot>(names - kSlotNames.begin());
  if ((slot == indices || slot == uvs) == property.length_type.has_value()) column.slot = slot;
  if (slot < red || slot > alpha) return column;
  if (property.type == PlyType::uint8) column.divisor = 255;
  if (property.type == PlyType::uint16) column.divisor = 65535;
  if (property.name.starts_with("f_dc_")) {  // a Gaussian splat's constant spherical harmonic
    column.divisor = 3.5449077018110318;     // 2 sqrt(pi)
    column.offset = 0.5;
  }
  return column;
}

// One row of an element at a time.
class Row {
 public:
  explicit Row(const PlyElement& element) {
    for (const PlyProperty& property : element.properties) {
      Column& column = columns_.emplace_back(column_of(property));
      if (std::exchange(present_[column.slot], true)) column.slot = unused;
    }
    values_[alpha] = 1;
  }

  bool has(Slot first, Slot last) const {
    return std::all_of(&present_[first], &present_[last] + 1, std::identity());
  }
  bool has(Slot slot) const { return present_[slot]; }

  template <class Values>
  void read(Values& values) {
    for (const Column& column : columns_) {
      if (column.length_type) {
        read_list(values, column.type, values.next(*column.length_type),
                  lists_[std::max(column.slot, indices) - indices]);
      } else {
        const double value = values.next(column.type);
        values_[column.slot] =
            column.divisor == 1 ? value : std::min(column.offset + value / column.divisor, 1.0);
      }
    }
  }

  double operator[](Slot slot) const { return values_[slot]; }
  glm::dvec3 triple(Slot first) const { return {values_[first], values_[first + 1], values_[first + 2]}; }
  glm::vec4 color() const { return {triple(red), values_[alpha]}; }
  const std::vector<double>& list(Slot slot) const { return lists_[slot - indices]; }

 private:
  // The list grows as values come, so a wrong length allocates no more than the file holds.
  template <class Values>
  static void read_list(Values& values, PlyType type, double length, std::vector<double>& list) {
    if (!(length >= 0 && length <= UINT32_MAX))
      values.fail(fmt::format("a list cannot have {} items", length));
    list.clear();
    for (const auto count = static_cast<size_t>(length); list.size() < count;) {
      list.push_back(values.next_in_list(type, count));
    }
  }

  std::vector<Column> columns_;
  std::array<bool, unused + 1> present_{};
  std::array<double, unused + 1> values_{};
  std::array<std::vector<double>, 3> lists_;  // indices, uvs, unused
};

// Faces and strips make triangles. A file with neither is drawn as its edges, or else as points.
template <class Values>
class BodyReader {
 public:
  BodyReader(const TextFile& file, const PlyHeader& header, const glm::dvec3& origin)
      : where_{file.name}, header_(header), values_(file, header), origin_(origin) {}

  Surface read(Diagnostics& warnings) {
    const auto vertices = std::ranges::find(header_.elements, "vertex", &PlyElement::name);
    if (vertices == header_.elements.end() || !Row(*vertices).has(x, y)) {
      fail_input(where_, "the header has no \"vertex\" element with x, y and z");
    }
    check_vertex_count(vertices->count, where_);
    surface_.positions.resize(vertices->count);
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
    return finish();
  }

 private:
  template <class Use>
  void for_each_row(const PlyElement& element, Row& row, const Use& use) {
    for (uint64_t i = 0; i < element.count; ++i) {
      values_.begin_row(element, i);
      row.read(values_);
      use(i);
    }
  }

  void read_vertices(const PlyElement& element) {
    Row row(element);
    if (row.has(nx, nz)) surface_.normals.values.resize(element.count);
    if (row.has(u, v)) surface_.uvs.values.resize(element.count);
    if (row.has(red, blue)) surface_.colors.values.resize(element.count);
    for_each_row(element, row, [&](size_t i) {
      surface_.positions[i] = row.triple(x) - origin_;
      if (!surface_.normals.values.empty()) surface_.normals.values[i] = row.triple(nx);
      if (!surface_.uvs.values.empty()) surface_.uvs.values[i] = {row[u], row[v]};
      if (!surface_.colors.values.empty()) surface_.colors.values[i] = row.color();
    });
  }

  void read_primitives(const PlyElement& element) {
    Row row(element);
    if (element.name == "face") {
      if (!row.has(indices)) fail_input(where_, "the \"face\" element has no list named vertex_indices");
      check_primitive_count(Primitive::triangles, element.count, where_);
      surface_.corners.reserve(surface_.corners.size() + element.count * 3);
      for_each_row(element, row, [&](size_t /*i*/) { add_face(row); });
    } else if (element.name == "tristrips") {
      for_each_row(element, row, [&](size_t /*i*/) { add_strips(row.list(indices)); });
    } else if (element.name == "edge" && row.has(start, end)) {
      for_each_row(element, row, [&](size_t /*i*/) {
        edges_.insert(edges_.end(), {vertex(row[start]), vertex(row[end])});
      });
    } else {
      for_each_row(element, row, [](size_t /*i*/) {});
    }
  }

  uint32_t vertex(double index) const {
    if (!(index >= 0 && index < static_cast<double>(surface_.positions.size()))) {
      values_.fail(fmt::format("there is no vertex {}: the file has {}, counted from 0", index,
                               surface_.positions.size()));
    }
    return static_cast<uint32_t>(index);
  }

  void add_face(const Row& row) {
    const std::vector<double>& outline = row.list(indices);
    const size_t first_corner = surface_.corners.size();
    short_faces_ += outline.size() < 3 ? 1 : 0;
    for (size_t i = 2; i < outline.size(); ++i) {
      for (const size_t k : {size_t{0}, i - 1, i}) surface_.corners.push_back(vertex(outline[k]));
      surface_.outline_edges.push_back(fan_outline(i - 2, outline.size() - 2));
    }
    if (row.list(uvs).size() == outline.size() * 2) add_face_uvs(row.list(uvs), first_corner);
    if (row.has(red, blue)) {
      face_colors_.indices.resize(first_corner, kNoIndex);
      face_colors_.indices.resize(surface_.corners.size(), face_colors_.values.size());
      face_colors_.values.push_back(row.color());
    }
    if (row[texture] >= 1 && row[texture] < static_cast<double>(header_.textures.size())) {
      surface_.materials.resize(first_corner / 3, 0);
      surface_.materials.resize(surface_.primitive_count(), static_cast<uint32_t>(row[texture]));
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
      for (const size_t k : {i - 2 + swap, i - 1 - swap, i}) surface_.corners.push_back(vertex(list[k]));
      surface_.outline_edges.push_back(fan_outline(0, 1));
    }
  }

  template <class T>
  void prefer(Attribute<T>& per_face, Attribute<T>& attribute) const {
    if (per_face.values.empty() || surface_.corners.empty()) return;
    per_face.indices.resize(surface_.corners.size(), kNoIndex);
    attribute = std::move(per_face);
  }

  Surface finish() {
    prefer(face_uvs_, surface_.uvs);
    if (surface_.colors.values.empty()) prefer(face_colors_, surface_.colors);
    if (!surface_.materials.empty()) surface_.materials.resize(surface_.primitive_count(), 0);
    if (std::ranges::count(surface_.outline_edges, fan_outline(0, 2)) == 0)
      surface_.outline_edges = Buffer<uint8_t>();
    if (surface_.corners.empty() && !edges_.empty()) {
      surface_.primitive = Primitive::lines;
      surface_.corners = std::move(edges_);
    }
    if (surface_.corners.empty()) make_point_cloud(surface_);
    check_primitive_count(surface_.primitive, surface_.primitive_count(), where_);
    return std::move(surface_);
  }

  Location where_;
  const PlyHeader& header_;
  Values values_;
  glm::dvec3 origin_;
  Surface surface_;
  Attribute<glm::vec2> face_uvs_;
  Attribute<glm::vec4> face_colors_;
  Buffer<uint32_t> edges_;
  size_t short_faces_ = 0;
};

// One for each texture. Scanners write the same colours to the vertices, which then must not count twice.
std::vector<Material> make_materials(const PlyHeader& header, Surface& surface, LoadContext& context) {
  ModelImages images(context);
  std::vector<Material> materials(std::max<size_t>(header.textures.size(), 1));
  for (size_t i = 0; i < header.textures.size() && !surface.uvs.values.empty(); ++i) {
    materials[i].texture.image = images.find(header.textures[i].file, header.textures[i].named_at);
    if (materials[i].texture.image) surface.colors = {};
  }
  for (Material& material : materials) {
    if (material.texture.image || !surface.colors.values.empty()) material.color = Color(1);
  }
  return materials;
}

}  // namespace

Model read_ply(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  if (!is_binary_ply(view(bytes))) bytes = decode_text(std::move(bytes));
  const TextFile text{file.string(), view(bytes)};
  const PlyHeader header = read_ply_header(text);
  auto [surface, origin] =
      read_centered(context.warnings, [&](const glm::dvec3& center, Diagnostics& warnings) {
        return header.encoding == PlyEncoding::ascii
                   ? BodyReader<PlyAsciiValues>(text, header, center).read(warnings)
                   : BodyReader<PlyBinaryValues>(text, header, center).read(warnings);
      });
  bytes = Bytes();

  Model model{.materials = make_materials(header, surface, context)};
  decode_colors(surface.colors.values, context.raw_colors);
  add_surface(model, std::move(surface), origin, {text.name}, context.warnings);
  return model;
}

}  // namespace diorama
