#include "formats/close2gl/close2gl.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "base/tokenizer.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"

// The triangle lists of the Close2GL course: a header with materials, then for each triangle three
// lines "vN x y z nx ny nz material [u v]" and one "face normal x y z".
namespace diorama {
namespace {

struct Header {
  std::vector<Material> materials;
  std::optional<double> triangles;
  std::string_view body;
};

bool is_corner(Tokenizer words) {
  return words.take_word("v0") || words.take_word("v1") || words.take_word("v2");
}

double finite_number(const TextFile& file, Tokenizer& words) {
  const Tokenizer start = words;
  const double value = file.number(words, "a number");
  if (!(value >= 0 && value < 1e18)) file.fail_expecting("a number that is not negative", start);
  return value;
}

Color read_color(const TextFile& file, Tokenizer& words) {
  words.word();  // "color"
  return {finite_number(file, words), finite_number(file, words), finite_number(file, words)};
}

// The format's three colours are each the whole reflectance, while ours are factors of `color`.
// The diffuse one becomes `color`, so that it is there for whatever shows the base colour alone.
void set_reflectances(Material& material, const Color& ambient, const Color& diffuse) {
  for (int i = 0; i < 3; ++i) {
    material.color[i] = diffuse[i] > 0 ? diffuse[i] : ambient[i];
    material.diffuse[i] = diffuse[i] > 0 || ambient[i] == 0 ? 1 : 0;
    material.ambient[i] = material.color[i] > 0 ? ambient[i] / material.color[i] : 0;
  }
}

// The N of a line "# triangles = N".
std::optional<double> stated_triangles(std::string_view line) {
  Tokenizer words(trim(line));
  if (!words.take_character('#') || !to_lower(words.word()).starts_with("triangles")) return std::nullopt;
  return Tokenizer(line.substr(line.find('=') + 1)).number();
}

Header read_header(const TextFile& file) {
  Header header{{}, {}, file.text};
  Color ambient(0);
  MaterialColorRange range;
  for (std::string_view text = file.text; !text.empty(); header.body = text) {
    const std::string_view line = take_line(text);
    Tokenizer words(line);
    if (is_corner(words)) break;
    if (words.take_word("ambient")) {
      ambient = read_color(file, words);
    } else if (words.take_word("diffuse")) {
      // As written, until the range is known.
      header.materials.emplace_back().ambient = ambient;
      range.add(header.materials.back().diffuse = read_color(file, words));
    } else if (!header.materials.empty() && words.take_word("specular")) {
      range.add(header.materials.back().specular = read_color(file, words));
    } else if (!header.materials.empty() && words.take_word("material") && words.take_word("shine")) {
      header.materials.back().shininess = finite_number(file, words);
    } else if (const std::optional<double> count = stated_triangles(line)) {
      header.triangles = count;
    }
  }
  if (!header.triangles && header.body.empty()) {
    file.fail_expecting("a Close2GL header with \"# triangles = N\"", Tokenizer(header.body));
  }
  for (Material& material : header.materials) {
    set_reflectances(material, range.normalized(material.ambient), range.normalized(material.diffuse));
    material.specular = range.normalized(material.specular);
    // The course's files have exponents below 1 where the program supplies its own. As they stand,
    // they would whiten every lit face.
    if (material.shininess < 1) material.shininess = Material().shininess;
  }
  if (header.materials.empty()) header.materials.emplace_back();
  return header;
}

void read_corner(const TextFile& file, Tokenizer words, const Header& header, const glm::dvec3& origin,
                 RawMesh& raw) {
  const size_t corner = raw.corners.size();
  const std::array<const char*, 3> labels = {"v0", "v1", "v2"};
  if (!words.take_word(labels[corner % 3])) file.fail_expecting(in_quotes(labels[corner % 3]), words);
  raw.corners.push_back(corner);
  raw.positions.emplace_back(file.vector<3>(words, "a vertex coordinate") - origin);
  raw.normals.values.emplace_back(file.vector<3>(words, "a coordinate of a normal"));

  const Tokenizer at_material = words;
  const double material = file.number(words, "a material's number");
  if (!(material >= 0 && material < static_cast<double>(header.materials.size()))) {
    file.fail_expecting(fmt::format("a material's number from 0 to {}", header.materials.size() - 1),
                        at_material);
  }
  if (corner % 3 == 0) raw.materials.push_back(static_cast<uint32_t>(material));
  if (words.empty()) return;
  raw.uvs.values.resize(corner, glm::vec2(0));
  raw.uvs.values.emplace_back(file.vector<2>(words, "a texture coordinate"));
}

RawMesh read_triangles(const TextFile& file, const Header& header, const glm::dvec3& origin) {
  RawMesh raw;
  for (std::string_view text = header.body; !text.empty();) {
    Tokenizer words(take_line(text));
    if (words.empty() || words.take_word("face") || words.rest()[0] == '#') continue;
    read_corner(file, words, header, origin, raw);
  }
  if (!raw.uvs.values.empty()) raw.uvs.values.resize(raw.positions.size(), glm::vec2(0));
  check_primitive_count(Primitive::triangles, raw.primitive_count(), {file.name});
  if (raw.corners.size() % 3 != 0) {
    fail_input(file.locate(file.text.data() + file.text.size()),
               "the file is cut off: it ends inside a triangle");
  }
  return raw;
}

// The mean cosine between the faces and their corners' normals times `mirror`, whatever the winding.
double agreement(const RawMesh& raw, const glm::vec3& mirror) {
  double sum = 0;
  for (size_t first = 0; first < raw.positions.size(); first += 3) {
    const glm::vec3* points = &raw.positions[first];
    const glm::vec3* normals = &raw.normals.values[first];
    const glm::vec3 face =
        unit_or_zero(glm::cross(glm::dvec3(points[1] - points[0]), glm::dvec3(points[2] - points[0])));
    sum += std::abs(glm::dot(face, unit_or_zero(normals[0] + normals[1] + normals[2]) * mirror));
  }
  return sum / static_cast<double>(raw.primitive_count());
}

// The course's cow had its positions mirrored and its normals left alone, so no light falls right.
void mend_mirrored_normals(RawMesh& raw, const Location& where, Diagnostics& warnings) {
  constexpr size_t kFewestToJudge = 100;
  if (raw.primitive_count() < kFewestToJudge || agreement(raw, glm::vec3(1)) > 0.8) return;
  for (int axis = 0; axis < 3; ++axis) {
    glm::vec3 mirror(1);
    mirror[axis] = -1;
    if (agreement(raw, mirror) < 0.9) continue;
    for (glm::vec3& normal : raw.normals.values) normal *= mirror;
    return warn(
        warnings, where,
        fmt::format("the normals fit the faces only when mirrored in {}; mirroring them", "XYZ"[axis]));
  }
}

Model read_close2gl(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  bytes = decode_text(std::move(bytes));
  const TextFile text{file.string(), view(bytes)};
  const Header header = read_header(text);
  auto [raw, origin] =
      read_centered(context.warnings, [&](const glm::dvec3& center, Diagnostics& /*warnings*/) {
        return read_triangles(text, header, center);
      });
  const auto held = static_cast<double>(raw.primitive_count());
  if (const double stated = header.triangles.value_or(held); stated != held) {
    warn(context.warnings, {text.name},
         fmt::format("the header counts {} triangles, but the file {} {}", stated,
                     stated > held ? "may be cut off: it holds" : "holds", held));
  }
  mend_mirrored_normals(raw, {text.name}, context.warnings);
  Model model{.materials = header.materials};
  add_parts(model, std::move(raw), origin, {text.name}, context.warnings);
  return model;
}

// A wrong count is only a warning, so it is believed only if the file has room for it.
void check_close2gl_header(const std::filesystem::path& file, const FileSample& sample) {
  constexpr uint64_t kLeastTriangleSize = 3 * std::string_view("v0 0 0 0 0 0 0 0\n").size();
  const uint64_t most_triangles = sample.file_size / kLeastTriangleSize;
  std::string_view text = sample.head;
  while (!text.empty()) {
    const std::optional<double> count = stated_triangles(take_line(text));
    if (count && *count >= 0 && *count <= static_cast<double>(most_triangles))
      check_primitive_count(Primitive::triangles, static_cast<uint64_t>(*count), {file.string()});
  }
}

bool looks_like_close2gl(const FileSample& sample) {
  Tokenizer words(sample.head);
  return words.take_word("object") && to_lower(words.word()).starts_with("name");
}

}  // namespace

Format close2gl_format() {
  return {"close2gl", "Close2GL", {".in"}, looks_like_close2gl, read_close2gl, check_close2gl_header};
}

}  // namespace diorama
