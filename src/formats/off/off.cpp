#include "formats/off/off.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "base/tokenizer.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"
#include "geometry/triangulation.h"

namespace diorama {
namespace {

// The keyword is [ST][C][N][4][n]OFF, and says what each vertex has. A file may have none.
struct OffDialect {
  bool has_uvs = false, has_colors = false, has_normals = false, is_homogeneous = false,
       has_any_dimension = false;

  // Takes the keyword off the line. ModelNet has the counts right after it, with no space.
  static std::optional<OffDialect> take(std::string_view& line) {
    std::string_view rest = line;
    const auto take_mark = [&](std::string_view mark) {
      const bool is_there = equal_ignoring_case(rest.substr(0, mark.size()), mark);
      rest.remove_prefix(is_there ? mark.size() : 0);
      return is_there;
    };
    OffDialect dialect;
    dialect.has_uvs = take_mark("st");
    dialect.has_colors = take_mark("c");
    dialect.has_any_dimension = line.starts_with("nOFF");
    dialect.has_normals = take_mark("n");
    dialect.has_colors |= take_mark("c");
    dialect.is_homogeneous = take_mark("4");
    dialect.has_any_dimension |= take_mark("n");
    if (!take_mark("off") || !(rest.empty() || is_blank(rest[0]) || is_digit(rest[0]))) return std::nullopt;
    line = rest;
    return dialect;
  }
};

// The next line that holds anything, without its comment and indent. At the end, an empty one there.
std::string_view take_off_line(std::string_view& text) {
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    if (const std::string_view rest = Tokenizer(line.substr(0, line.find('#'))).rest(); !rest.empty())
      return rest;
  }
  return text;
}

class OffReader {
 public:
  OffReader(const TextFile& file, LoadContext& context) : file_(file), text_(file.text), context_(context) {}

  Model read() {
    read_header();
    for (uint64_t i = 0; i < vertex_count_; ++i) read_vertex(next_row(i, vertex_count_, "vertices"));
    for (uint64_t i = 0; i < face_count_; ++i) read_face(next_row(i, face_count_, "faces"));
    if (const std::string_view rest = take_off_line(text_); !rest.empty() && !counts_edges_)
      warn(context_.warnings, file_.locate(rest.data()), "rows that the header does not count are left out");
    return assemble();
  }

 private:
  static constexpr std::array kKinds{Primitive::points, Primitive::lines, Primitive::triangles};

  // The faces that have one corner, two, or more.
  struct Faces {
    Buffer<uint32_t> corners, colors;
    Buffer<uint8_t> outline_edges;
  };

  uint64_t whole_number(Tokenizer& words, std::string_view what) const {
    const Tokenizer before = words;
    const double value = file_.number(words, what);
    if (!(value >= 0 && value < 0x1p53) || value != std::floor(value)) file_.fail_expecting(what, before);
    return static_cast<uint64_t>(value);
  }

  void read_header() {
    std::string_view line = take_off_line(text_);
    const char* keyword = line.data();
    dialect_ = OffDialect::take(line).value_or(OffDialect());
    if (dialect_.has_any_dimension)
      fail_input(file_.locate(keyword), "points of any dimension (nOFF) are not supported");
    if (Tokenizer(line).take_word("binary"))
      fail_input(file_.locate(keyword), "binary OFF is not supported; save it as text or PLY");
    Tokenizer counts(Tokenizer(line).empty() ? take_off_line(text_) : line);
    vertex_count_ = whole_number(counts, "the number of vertices");
    face_count_ = whole_number(counts, "the number of faces");
    counts_edges_ = counts.number().value_or(0) > 0;  // a few writers list them after the faces
    check_vertex_count(vertex_count_, {file_.name});
  }

  Tokenizer next_row(uint64_t done, uint64_t count, std::string_view things) {
    const std::string_view line = take_off_line(text_);
    if (line.empty()) {
      fail_input({file_.name},
                 fmt::format("the file is cut off: its header counts {} {}, and it ends after {}", count,
                             things, done));
    }
    return Tokenizer(line);
  }

  // Three numbers or four. A single one is an index into a colour map, which the file does not hold.
  glm::vec4 read_color(Tokenizer& words, size_t numbers) {
    if (numbers < 3) {
      for (size_t i = 0; i < numbers; ++i) words.word();
      return kNoColor;
    }
    const glm::vec3 color = file_.vector<3>(words, "a colour");
    return {color, numbers > 3 ? static_cast<float>(file_.number(words, "an alpha")) : kUnstatedAlpha};
  }

  void read_vertex(Tokenizer words) {
    glm::dvec3& position = positions_.emplace_back(file_.vector<3>(words, "a vertex coordinate"));
    if (dialect_.is_homogeneous) position /= file_.number(words, "a vertex coordinate");
    if (dialect_.has_normals) normals_.push_back(file_.vector<3>(words, "a normal"));
    if (dialect_.has_colors) {
      const size_t numbers = count_words(words.rest());
      vertex_colors_.push_back(
          read_color(words, numbers - std::min<size_t>(numbers, dialect_.has_uvs ? 2 : 0)));
    }
    if (dialect_.has_uvs) uvs_.push_back(file_.vector<2>(words, "a texture coordinate"));
  }

  uint32_t read_corner(Tokenizer& words) const {
    const char* place = words.rest().data();
    const uint64_t index = whole_number(words, "the number of a vertex");
    if (index >= vertex_count_) {
      fail_input(file_.locate(place),
                 fmt::format("there is no vertex {}: the file has {}, counted from 0", index, vertex_count_));
    }
    return index;
  }

  void read_face(Tokenizer words) {
    const uint64_t size = whole_number(words, "the number of a face's corners");
    if (size == 0) return;
    Faces& faces = faces_[std::min<uint64_t>(size, 3) - 1];
    outline_.clear();
    while (outline_.size() < size) outline_.push_back(read_corner(words));
    if (size < 3) faces.corners.insert(faces.corners.end(), outline_.begin(), outline_.end());
    for (size_t last = 2; last < size; ++last) {
      faces.corners.insert(faces.corners.end(), {outline_[0], outline_[last - 1], outline_[last]});
      faces.outline_edges.push_back(fan_outline(last - 2, size - 2));
    }
    const glm::vec4 color = read_color(words, count_words(words.rest()));
    faces.colors.resize(faces.corners.size(), is_finite(color) ? face_colors_.size() : kNoIndex);
    if (is_finite(color)) face_colors_.push_back(color);
  }

  // Vertices' colours come before those of faces, as in PLY.
  Model assemble() {
    const bool by_vertex =
        std::ranges::any_of(vertex_colors_, [](const glm::vec4& color) { return is_finite(color); });
    Buffer<glm::vec4>& colors = by_vertex ? vertex_colors_ : face_colors_;
    const glm::vec4 range = color_range(colors);
    for (glm::vec4& color : colors) color.a = color.a == kUnstatedAlpha ? range.a : color.a;
    decode_colors(colors, range, context_.raw_colors);

    Model model{.materials = {plain_material(!colors.empty())}};
    for (size_t kind = 0; kind < kKinds.size(); ++kind) {
      Faces& faces = faces_[kind];
      const bool is_cloud = face_count_ == 0 && kKinds[kind] == Primitive::points;
      if (faces.corners.empty() && !is_cloud) continue;
      RawMesh raw;
      raw.primitive = kKinds[kind];
      raw.positions.resize(positions_.size());
      raw.corners = std::move(faces.corners);
      if (is_cloud) make_point_cloud(raw);
      check_primitive_count(raw.primitive, raw.primitive_count(), {file_.name});
      raw.normals.values = normals_;
      raw.uvs.values = uvs_;
      raw.colors.values = colors;
      if (!by_vertex && !colors.empty()) raw.colors.indices = std::move(faces.colors);
      if (std::ranges::count(faces.outline_edges, fan_outline(0, 2)) > 0)
        raw.outline_edges = std::move(faces.outline_edges);
      const glm::dvec3 origin = set_centered_positions(raw, positions_);
      add_parts(model, std::move(raw), origin, {file_.name}, context_.warnings);
    }
    return model;
  }

  static constexpr float kUnstatedAlpha = -1;  // opaque, on whatever scale the other alphas have

  const TextFile& file_;
  std::string_view text_;  // what is not read yet
  LoadContext& context_;
  OffDialect dialect_;
  uint64_t vertex_count_ = 0, face_count_ = 0;
  bool counts_edges_ = false;
  std::vector<glm::dvec3> positions_;
  Buffer<glm::vec3> normals_;
  Buffer<glm::vec2> uvs_;
  Buffer<glm::vec4> vertex_colors_, face_colors_;
  std::array<Faces, kKinds.size()> faces_;
  std::vector<uint32_t> outline_;  // of the face that is being read
};

Model read_off(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  bytes = decode_text(std::move(bytes));
  const TextFile text{file.string(), view(bytes)};
  return OffReader(text, context).read();
}

bool looks_like_off(const FileSample& sample) {
  std::string_view text = sample.head;
  std::string_view line = take_off_line(text);
  return OffDialect::take(line).has_value();
}

}  // namespace

Format off_format() { return {"off", "OFF", {".off"}, looks_like_off, read_off}; }

}  // namespace diorama
