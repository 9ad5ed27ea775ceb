#include "formats/obj/obj_geometry.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/parallel.h"
#include "base/text.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"
#include "formats/obj/polypaint.h"
#include "geometry/triangulation.h"

// A first pass counts what each chunk holds, so that the second can write straight into arrays of
// the final size, and knows what a negative index means.
namespace diorama {
namespace {

enum class Keyword { position, uv, normal, face, line, point, other };

constexpr size_t kTriangles = static_cast<size_t>(Primitive::triangles);
constexpr size_t kLines = static_cast<size_t>(Primitive::lines);
constexpr size_t kPoints = static_cast<size_t>(Primitive::points);

// Leaves `words` as they are for Keyword::other.
inline Keyword take_keyword(Tokenizer& words) {
  if (words.take_word("f")) return Keyword::face;
  if (words.take_word("v")) return Keyword::position;
  if (words.take_word("vt")) return Keyword::uv;
  if (words.take_word("vn")) return Keyword::normal;
  if (words.take_word("l")) return Keyword::line;
  if (words.take_word("p")) return Keyword::point;
  return words.take_word("fo") ? Keyword::face : Keyword::other;
}

// Calls `visit` with each line's keyword and the words after it. Elements come without comments.
template <class Visit>
void for_each_statement(std::string_view text, const Visit& visit) {
  const bool has_comments = text.find('#') != std::string_view::npos;
  while (!text.empty()) {
    Tokenizer words(take_line(text));
    const Keyword keyword = take_keyword(words);
    if (has_comments && keyword >= Keyword::face && keyword <= Keyword::point) {
      words = Tokenizer(words.rest().substr(0, words.rest().find('#')));
    }
    visit(keyword, words);
  }
}

struct Counts {
  size_t positions = 0, uvs = 0, normals = 0;
  std::array<size_t, 3> primitives{};
  bool has_polygons = false;

  void add(const Counts& other) {
    positions += other.positions;
    uvs += other.uvs;
    normals += other.normals;
    for (size_t i = 0; i < primitives.size(); ++i) primitives[i] += other.primitives[i];
    has_polygons |= other.has_polygons;
  }
};

Counts count_chunk(std::string_view text) {
  Counts counts;
  for_each_statement(text, [&](Keyword keyword, Tokenizer& words) {
    counts.positions += keyword == Keyword::position ? 1 : 0;
    counts.uvs += keyword == Keyword::uv ? 1 : 0;
    counts.normals += keyword == Keyword::normal ? 1 : 0;
    if (keyword < Keyword::face || keyword == Keyword::other) return;
    const size_t corners = count_words(words.rest());
    if (keyword == Keyword::face && corners > 2) counts.primitives[kTriangles] += corners - 2;
    if (keyword == Keyword::line && corners > 1) counts.primitives[kLines] += corners - 1;
    if (keyword == Keyword::point) counts.primitives[kPoints] += corners;
    counts.has_polygons |= keyword == Keyword::face && corners > 3;
  });
  return counts;
}

enum Flaw { short_element, missing_attribute, free_form, unknown_statement, flaw_count };

constexpr std::array<const char*, flaw_count> kFlawMessages = {
    "an element with too few corners is left out",
    "a corner names a texture coordinate or normal that the file does not have",
    "free-form curves and surfaces are not drawn; export the model as polygons",
    "a line that is not an OBJ statement is ignored"};

// What a chunk yields beside its share of the arrays.
struct ChunkNotes {
  std::vector<ObjStatement> statements;
  std::vector<glm::vec4> colors;  // from the chunk's first position to its last coloured one
  std::vector<PolypaintLine> polypaint;
  std::array<const char*, flaw_count> flaws{};  // where each is first seen
};

// The arrays of values are those of the triangles' surface until all chunks are done.
class ChunkParser {
 public:
  ChunkParser(const TextFile& file, const glm::dvec3& origin, std::array<RawMesh, 3>& meshes,
              const Counts& before, bool with_names)
      : file_(file),
        origin_(origin),
        meshes_(meshes),
        values_(meshes[kTriangles]),
        first_position_(before.positions),
        seen_(before),
        with_names_(with_names) {}

  ChunkNotes parse(std::string_view text) {
    for_each_statement(text, [&](Keyword keyword, Tokenizer& words) {
      switch (keyword) {
        case Keyword::position:
          return read_position(words);
        case Keyword::uv:
          return read_uv(words);
        case Keyword::normal:
          return read_normal(words);
        case Keyword::face:
          return read_face(words);
        case Keyword::line:
          return read_line(words);
        case Keyword::point:
          return read_points(words);
        case Keyword::other:
          return read_other(words);
      }
    });
    return std::move(notes_);
  }

 private:
  struct Corner {
    uint32_t position = kNoIndex, uv = kNoIndex, normal = kNoIndex;
  };

  void note(Flaw flaw, const char* place) {
    if (notes_.flaws[flaw] == nullptr) notes_.flaws[flaw] = place;
  }

  void read_position(Tokenizer& words) {
    values_.positions[seen_.positions++] = file_.vector<3>(words, "a vertex coordinate") - origin_;
    if (!words.empty()) read_color(words);
  }

  // One more number is a weight, which only curves use. Three or four are a colour.
  void read_color(Tokenizer& words) {
    glm::vec4 color(1);
    int count = 0;
    for (; count < 4; ++count) {
      const std::optional<double> value = words.number();
      if (!value) break;
      color[count] = static_cast<float>(*value);
    }
    if (count < 3) return;
    notes_.colors.resize(seen_.positions - first_position_, kNoColor);
    notes_.colors.back() = color;
  }

  void read_uv(Tokenizer& words) {
    const double u = file_.number(words, "a texture coordinate");
    const bool has_v = !words.empty() && words.rest()[0] != '#';
    values_.uvs.values[seen_.uvs++] = {u, has_v ? file_.number(words, "a texture coordinate") : 0};
  }

  void read_normal(Tokenizer& words) {
    values_.normals.values[seen_.normals++] = file_.vector<3>(words, "a coordinate of a normal");
  }

  static uint32_t resolve(int64_t index, size_t seen, size_t total) {
    const auto resolved = static_cast<uint64_t>(index < 0 ? static_cast<int64_t>(seen) + index : index - 1);
    return resolved < total ? resolved : kNoIndex;
  }

  uint32_t read_attribute_index(Tokenizer& words, size_t seen, size_t total, const char* corner) {
    const std::optional<int64_t> index = words.integer_part();
    if (!index || *index == 0) return kNoIndex;
    const uint32_t resolved = resolve(*index, seen, total);
    if (resolved == kNoIndex) note(missing_attribute, corner);
    return resolved;
  }

  Corner read_corner(Tokenizer& words) {
    const std::string_view text = words.rest();
    const std::optional<int64_t> index = words.integer_part();
    Corner corner;
    if (words.take_character('/')) {
      corner.uv = read_attribute_index(words, seen_.uvs, values_.uvs.values.size(), text.data());
      if (words.take_character('/')) {
        corner.normal =
            read_attribute_index(words, seen_.normals, values_.normals.values.size(), text.data());
      }
    }
    if (!index || !words.at_word_end()) file_.fail_expecting("a corner such as 7 or 7/2/5", Tokenizer(text));
    corner.position = resolve(*index, seen_.positions, values_.positions.size());
    if (corner.position == kNoIndex) fail_missing_vertex(*index, text.data());
    return corner;
  }

  [[noreturn]] void fail_missing_vertex(int64_t index, const char* place) const {
    const std::string reason = index == 0  ? "they count from 1"
                               : index < 0 ? fmt::format("only {} come before it", seen_.positions)
                                           : fmt::format("the file has {}", values_.positions.size());
    fail_input(file_.locate(place), fmt::format("there is no vertex {}: {}", index, reason));
  }

  template <size_t N>
  void add_primitive(size_t kind, const std::array<Corner, N>& corners) {
    RawMesh& raw = meshes_[kind];
    const size_t first = N * seen_.primitives[kind]++;
    for (size_t i = 0; i < N; ++i) {
      raw.corners[first + i] = corners[i].position;
      if (!raw.uvs.indices.empty()) raw.uvs.indices[first + i] = corners[i].uv;
      if (!raw.normals.indices.empty()) raw.normals.indices[first + i] = corners[i].normal;
    }
  }

  // Most faces of a large file are three bare indices. False, with nothing taken, for any other.
  bool try_bare_triangle(Tokenizer words) {
    std::array<Corner, 3> corners;
    for (Corner& corner : corners) {
      words.skip_blanks();
      corner.position = resolve(words.integer_part().value_or(0), seen_.positions, values_.positions.size());
      if (corner.position == kNoIndex || !words.at_word_end()) return false;
    }
    if (!words.empty()) return false;
    Buffer<uint8_t>& edges = meshes_[kTriangles].outline_edges;
    if (!edges.empty()) edges[seen_.primitives[kTriangles]] = fan_outline(0, 1);
    add_primitive(kTriangles, corners);
    return true;
  }

  void read_face(Tokenizer& words) {
    if (try_bare_triangle(words)) return;
    const char* place = words.rest().data();
    const size_t first = seen_.primitives[kTriangles];
    std::array<Corner, 3> fan;
    for (size_t i = 0; !words.empty(); ++i) {
      fan[std::min<size_t>(i, 2)] = read_corner(words);
      if (i < 2) continue;
      add_primitive(kTriangles, fan);
      fan[1] = fan[2];
    }
    const size_t count = seen_.primitives[kTriangles] - first;
    if (count == 0) note(short_element, place);
    Buffer<uint8_t>& edges = meshes_[kTriangles].outline_edges;
    for (size_t i = 0; i < count && !edges.empty(); ++i) edges[first + i] = fan_outline(i, count);
  }

  void read_line(Tokenizer& words) {
    if (count_words(words.rest()) < 2) return note(short_element, words.rest().data());
    std::array<Corner, 2> ends = {Corner{}, read_corner(words)};
    while (!words.empty()) {
      ends = {ends[1], read_corner(words)};
      add_primitive(kLines, ends);
    }
  }

  void read_points(Tokenizer& words) {
    while (!words.empty()) add_primitive(kPoints, std::array{read_corner(words)});
  }

  void read_other(Tokenizer& words) {
    if (words.take_word("#mrgb")) return notes_.polypaint.push_back({trim(words.rest()), seen_.positions});
    if (words.empty() || words.rest()[0] == '#') return;
    const char* place = words.rest().data();
    const std::string keyword = to_lower(words.word());
    const auto keep = [&](ObjStatement::Kind kind) {
      notes_.statements.push_back({kind, trim(words.rest()), seen_.primitives, seen_.positions});
    };
    if (keyword == "usemtl") return keep(ObjStatement::Kind::material);
    if (keyword == "mtllib") return keep(ObjStatement::Kind::library);
    if (keyword == "s") return keep(ObjStatement::Kind::smoothing);
    if (with_names_ && keyword == "o") return keep(ObjStatement::Kind::object);
    if (with_names_ && keyword == "g") return keep(ObjStatement::Kind::group);
    if (keyword == "curv" || keyword == "surf") return note(free_form, place);
    // The rest of the specification, and tags and skin weights, change nothing in a picture.
    constexpr std::string_view kIgnored =
        "g o mg vp cstype deg bmat step curv2 parm trim hole scrv sp end con bevel c_interp d_interp lod"
        " maplib usemap shadow_obj trace_obj ctech stech t vw";
    if (!has_word(kIgnored, keyword)) note(unknown_statement, place);
  }

  const TextFile& file_;
  glm::dvec3 origin_;
  std::array<RawMesh, 3>& meshes_;
  RawMesh& values_;
  size_t first_position_;
  Counts seen_;
  bool with_names_;
  ChunkNotes notes_;
};

std::array<RawMesh, 3> allocate_meshes(const Counts& total, const Location& where) {
  check_vertex_count(std::max({total.positions, total.uvs, total.normals}), where);
  std::array<RawMesh, 3> meshes;
  for (size_t kind = 0; kind < meshes.size(); ++kind) {
    RawMesh& raw = meshes[kind];
    raw.primitive = static_cast<Primitive>(kind);
    check_primitive_count(raw.primitive, total.primitives[kind], where);
    raw.corners.resize(total.primitives[kind] * corners_of(raw.primitive));
    if (total.uvs > 0) raw.uvs.indices.resize(raw.corners.size());
    if (total.normals > 0) raw.normals.indices.resize(raw.corners.size());
  }
  RawMesh& triangles = meshes[kTriangles];
  triangles.positions.resize(total.positions);
  triangles.uvs.values.resize(total.uvs);
  triangles.normals.values.resize(total.normals);
  if (total.has_polygons) triangles.outline_edges.resize(total.primitives[kTriangles]);
  return meshes;
}

// Drops an attribute that no corner uses, and indices that only repeat those of the positions.
template <class T>
void simplify(Attribute<T>& attribute, const RawMesh& raw) {
  if (attribute.values.size() == raw.positions.size() && attribute.indices == raw.corners) {
    attribute.indices = Buffer<uint32_t>();
  } else if (std::ranges::all_of(attribute.indices, [](uint32_t index) { return index == kNoIndex; })) {
    attribute = {};
  }
}

// Gives lines and points the values that were gathered in the triangles' surface.
void share_values(ObjGeometry& geometry, const Location& where) {
  std::array<RawMesh, 3>& meshes = geometry.meshes;
  RawMesh& triangles = meshes[kTriangles];
  if (std::ranges::all_of(meshes, [](const RawMesh& raw) { return raw.corners.empty(); })) {
    check_primitive_count(Primitive::points, triangles.positions.size(), where);
    if (triangles.normals.values.size() != triangles.positions.size()) triangles.normals = {};
    triangles.uvs = {};
    std::swap(meshes[kPoints], triangles);
    triangles.primitive = Primitive::triangles;
    for (ObjStatement& statement : geometry.statements) {
      if (statement.is_name()) statement.primitives_before[kPoints] = statement.positions_before;
    }
    return make_point_cloud(meshes[kPoints]);
  }
  for (RawMesh* raw : {&meshes[kLines], &meshes[kPoints]}) {
    if (raw->corners.empty()) continue;
    raw->positions = triangles.positions;
    raw->colors.values = triangles.colors.values;
    raw->uvs.values = triangles.uvs.values;
    raw->normals.values = triangles.normals.values;
  }
  for (RawMesh& raw : meshes) {
    simplify(raw.uvs, raw);
    simplify(raw.normals, raw);
  }
}

}  // namespace

ObjGeometry parse_obj_geometry(const TextFile& file, const glm::dvec3& origin, bool with_names) {
  const std::vector<std::string_view> chunks = split_into_chunks(file.text);
  std::vector<Counts> before(chunks.size() + 1);
  for_blocks(chunks.size(), 1,
             [&](const Block& block) { before[block.index + 1] = count_chunk(chunks[block.index]); });
  for (size_t i = 0; i < chunks.size(); ++i) before[i + 1].add(before[i]);

  ObjGeometry geometry{allocate_meshes(before.back(), {file.name}), {}, {}};
  std::vector<ChunkNotes> notes(chunks.size());
  for_blocks(chunks.size(), 1, [&](const Block& block) {
    notes[block.index] = ChunkParser(file, origin, geometry.meshes, before[block.index], with_names)
                             .parse(chunks[block.index]);
  });

  Buffer<glm::vec4>& colors = geometry.meshes[kTriangles].colors.values;
  std::vector<PolypaintLine> polypaint;
  for (size_t i = 0; i < notes.size(); ++i) {
    std::ranges::copy(notes[i].polypaint, std::back_inserter(polypaint));
    std::ranges::copy(notes[i].statements, std::back_inserter(geometry.statements));
    if (notes[i].colors.empty()) continue;
    if (colors.empty()) colors.assign(before.back().positions, kNoColor);
    std::ranges::copy(notes[i].colors, colors.data() + before[i].positions);
  }
  if (colors.empty()) {
    colors = read_polypaint(polypaint, before.back().positions, file, geometry.warnings);
    geometry.has_polypaint = !colors.empty();
  }
  for (size_t flaw = 0; flaw < flaw_count; ++flaw) {
    const auto first =
        std::ranges::find_if(notes, [&](const ChunkNotes& chunk) { return chunk.flaws[flaw] != nullptr; });
    if (first != notes.end()) warn(geometry.warnings, file.locate(first->flaws[flaw]), kFlawMessages[flaw]);
  }
  share_values(geometry, {file.name});
  return geometry;
}

}  // namespace diorama
