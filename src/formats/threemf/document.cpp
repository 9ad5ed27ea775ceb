#include "formats/threemf/document.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/limits.h"
#include "base/numbers.h"
#include "base/text.h"
#include "base/tokenizer.h"
#include "formats/common/assembly.h"
#include "formats/threemf/slicer_project.h"
#include "formats/xml/xml_reader.h"

namespace diorama::threemf {
namespace {

using Kind = PropertyGroup::Kind;

double millimetres_in(const XmlElement& model) {
  constexpr std::array<std::pair<std::string_view, double>, 6> kUnits{{{"micron", 0.001},
                                                                       {"millimeter", 1},
                                                                       {"centimeter", 10},
                                                                       {"inch", 25.4},
                                                                       {"foot", 304.8},
                                                                       {"meter", 1000}}};
  for (const auto& [name, size] : kUnits) {
    if (equal_ignoring_case(model.find("unit").value_or("millimeter"), name)) return size;
  }
  model.fail_expecting("micron, millimeter, centimeter, inch, foot or meter", "unit");
}

std::vector<double> numbers_in(const XmlElement& element, std::string_view attribute) {
  std::vector<double> numbers;
  for (Tokenizer words(element.text(attribute)); !words.empty();) {
    const std::optional<double> number = words.number();
    if (!number || !std::isfinite(*number)) element.fail_expecting("numbers", attribute);
    numbers.push_back(*number);
  }
  return numbers;
}

std::vector<uint32_t> indices_in(const XmlElement& element, std::string_view attribute) {
  std::vector<uint32_t> indices;
  for (const double number : numbers_in(element, attribute)) {
    if (number < 0 || number > INT32_MAX)
      element.fail_expecting("whole numbers from 0 to 2147483647", attribute);
    indices.push_back(static_cast<uint32_t>(number));
  }
  return indices;
}

glm::vec4 color_in(const XmlElement& element, std::string_view attribute) {
  const std::optional<glm::vec4> color = parse_color(trim(element.text(attribute)));
  if (!color) element.fail_expecting("a colour such as #FF8000", attribute);
  return *color;
}

Reference read_reference(const XmlElement& element) {
  Reference reference{element.index("objectid"), std::string(element.find(":path").value_or("")),
                      glm::dmat4(1), element.where()};
  if (trim(element.find("transform").value_or("")).empty()) return reference;
  const std::vector<double> numbers = numbers_in(element, "transform");
  if (numbers.size() != 12) element.fail_expecting("12 numbers", "transform");
  for (int i = 0; i < 12; ++i) reference.transform[i / 3][i % 3] = numbers[i];  // its rows are our columns
  return reference;
}

Texture read_texture(const XmlElement& element) {
  const auto wrap = [&](std::string_view attribute) {
    const std::string_view style = element.find(attribute).value_or("wrap");
    return style == "mirror"                     ? Wrap::mirror
           : style == "clamp" || style == "none" ? Wrap::clamp
                                                 : Wrap::repeat;
  };
  Texture texture{std::string(element.text("path")),
                  element.where(),
                  {.wrap_u = wrap("tilestyleu"), .wrap_v = wrap("tilestylev")},
                  element.find("tilestyleu") == "none",
                  element.find("tilestylev") == "none"};
  if (element.find("filter") == "nearest") texture.sampling.mag_filter = Filter::nearest;
  return texture;
}

// Elements are known by their name and their parent's. Prefixes differ from file to file.
class DocumentReader : public XmlHandler {
 public:
  explicit DocumentReader(Diagnostics& warnings) : warnings_(warnings) {}

  void start(const XmlElement& element) override { open_.push_back(read(open_.back(), element)); }
  void end() override { open_.pop_back(); }

  Document take() { return std::move(document_); }

 private:
  enum class In {
    file,
    model,
    resources,
    build,
    group,
    object,
    components,
    mesh,
    vertices,
    triangles,
    lattice,
    beams,
    other
  };

  In read(In parent, const XmlElement& element) {
    const std::string_view name = element.name;
    switch (parent) {
      case In::vertices:
        if (name == "vertex") add_vertex(element);
        break;
      case In::triangles:
        if (name == "triangle") add_triangle(element);
        break;
      case In::group:
        add_entry(element);
        break;
      case In::file:
        if (name != "model") fail_input(element.where(), fmt::format("expected <model>, found <{}>", name));
        document_.millimetres = millimetres_in(element);
        return In::model;
      case In::model:
        return name == "resources" ? In::resources : name == "build" ? In::build : In::other;
      case In::resources:
        return add_resource(element);
      case In::build:
        if (name == "item") document_.build.push_back(read_reference(element));
        break;
      case In::object:
        return begin_shape(element);
      case In::components:
        if (name == "component") object_->components.push_back(read_reference(element));
        break;
      case In::mesh:
        if (name != "beamlattice")
          return name == "vertices" ? In::vertices : name == "triangles" ? In::triangles : In::other;
        warn_once(element, "beam lattices are drawn as lines, with no thickness");
        return In::lattice;
      case In::lattice:
        return name == "beams" ? In::beams : In::other;
      case In::beams:
        if (name == "beam")
          object_->beam_ends.insert(object_->beam_ends.end(), {vertex(element, "v1"), vertex(element, "v2")});
        break;
      case In::other:
        break;
    }
    return In::other;
  }

  void warn_once(const XmlElement& element, std::string_view message) {
    if (warned_.insert(message).second) warn(warnings_, element.where(), std::string(message));
  }

  template <class Resource>
  static Resource& define(std::map<uint32_t, Resource>& resources, const XmlElement& element,
                          Resource resource) {
    const auto [entry, is_new] = resources.try_emplace(element.index("id"), std::move(resource));
    if (!is_new) fail_input(element.where(), fmt::format("the id {} is defined twice", entry->first));
    return entry->second;
  }

  In add_resource(const XmlElement& element) {
    const std::string_view name = element.name;
    if (name == "object") return begin_object(element);
    if (name == "texture2d") define(document_.textures, element, read_texture(element));
    if (!has_word("basematerials compositematerials colorgroup texture2dgroup multiproperties", name))
      return In::other;
    PropertyGroup group;
    constituents_.clear();
    if (name == "colorgroup") group.kind = Kind::colors;
    if (name == "texture2dgroup") {
      group = {.kind = Kind::coordinates, .texture = element.index("texid")};
      if (!document_.textures.contains(group.texture))
        element.fail_expecting("the id of an earlier texture", "texid");
    }
    if (name == "compositematerials") read_constituents(element);
    if (name == "multiproperties") group = read_layers(element);
    group_ = &define(document_.groups, element, std::move(group));
    return In::group;
  }

  void read_constituents(const XmlElement& element) {
    const auto base = document_.groups.find(element.index("matid"));
    if (base == document_.groups.end() || base->second.kind != Kind::materials)
      element.fail_expecting("the id of earlier base materials", "matid");
    for (const uint32_t index : indices_in(element, "matindices")) {
      if (index >= base->second.size()) element.fail_expecting("indices of base materials", "matindices");
      constituents_.push_back(base->second.values[index]);
    }
  }

  PropertyGroup read_layers(const XmlElement& element) const {
    constexpr size_t kMostLayers = 16;
    PropertyGroup group{.kind = Kind::layers, .layers = indices_in(element, "pids"), .multiplies = {false}};
    const auto is_usable = [&](uint32_t id) {
      const auto layer = document_.groups.find(id);
      return layer != document_.groups.end() && layer->second.kind != Kind::layers;
    };
    if (group.layers.empty() || group.layers.size() > kMostLayers ||
        !std::ranges::all_of(group.layers, is_usable))
      element.fail_expecting("the ids of 1 to 16 earlier groups", "pids");
    for (Tokenizer methods(element.find("blendmethods").value_or(""));
         group.multiplies.size() < group.layers.size();)
      group.multiplies.push_back(methods.word() == "multiply");
    return group;
  }

  void add_entry(const XmlElement& element) {
    const std::string_view name = element.name;
    if (group_->kind == Kind::coordinates && name == "tex2coord") {
      group_->values.emplace_back(element.number("u"), element.number("v"), 0, 0);
    } else if (group_->kind == Kind::colors && name == "color") {
      group_->values.push_back(color_in(element, "color"));
    } else if (group_->kind == Kind::materials && (name == "base" || name == "composite")) {
      group_->values.push_back(name == "base" ? color_in(element, "displaycolor")
                                              : mixture(numbers_in(element, "values")));
      group_->names.emplace_back(element.find("name").value_or(""));
    } else if (group_->kind == Kind::layers && name == "multi") {
      std::vector<uint32_t> entries = indices_in(element, "pindices");
      entries.resize(group_->layers.size());
      for (size_t layer = 0; layer < entries.size(); ++layer) {
        if (entries[layer] >= document_.groups.at(group_->layers[layer]).size())
          element.fail_expecting("indices within the layers' groups", "pindices");
      }
      group_->layer_entries.insert(group_->layer_entries.end(), entries.begin(), entries.end());
    }
  }

  // Shares that are all 0 are equal.
  glm::vec4 mixture(std::vector<double> shares) const {
    shares.resize(constituents_.size());
    const bool has_any = std::ranges::any_of(shares, [](double share) { return share > 0; });
    glm::dvec4 sum(0);
    double total = 0;
    for (size_t i = 0; i < shares.size(); ++i) {
      const double share = has_any ? std::clamp(shares[i], 0.0, 1e6) : 1;
      sum += glm::dvec4(constituents_[i]) * share;
      total += share;
    }
    return total > 0 ? sum / total : glm::dvec4(1);
  }

  In begin_object(const XmlElement& element) {
    object_ = &define(document_.objects, element,
                      Object{std::string(element.find("name").value_or("")), element.where(),
                             element.find("type") != "other"});
    if (element.find("pid"))
      object_->properties =
          checked(element, {element.index("pid"), glm::uvec3(element.index_or("pindex", 0))});
    if (element.find(":meshresolution") == "lowres")
      warn_once(element, "slices are not supported; drawing the coarse mesh that stands for them");
    return In::object;
  }

  In begin_shape(const XmlElement& element) {
    const std::string_view name = element.name;
    if (name == "displacementmesh")
      warn_once(element, "displacement is not supported; drawing the mesh without it");
    if (name == "levelset") warn_once(element, "level sets are not supported, and are left out");
    if (name == "booleanshape") {
      warn_once(element, "boolean operations are not supported; drawing the base object as it is");
      object_->components.push_back(read_reference(element));
      object_->components.back().part = element.find("path").value_or("");
    }
    return name == "components"                           ? In::components
           : name == "mesh" || name == "displacementmesh" ? In::mesh
                                                          : In::other;
  }

  // Programs that rewrite a file leave references to groups that they dropped, so this is no error.
  Properties checked(const XmlElement& element, const Properties& properties) {
    const auto group = document_.groups.find(properties.group);
    if (group != document_.groups.end() && largest_component(properties.entries) < group->second.size())
      return properties;
    warn_once(element,
              "it names a material, colour or texture coordinate that is not defined; drawing without it");
    return {};
  }

  void add_vertex(const XmlElement& element) {
    if (++vertices_ > limits::kVertices) check_vertex_count(vertices_, element.where());
    object_->vertices.emplace_back(element.number("x"), element.number("y"), element.number("z"));
  }

  uint32_t vertex(const XmlElement& element, std::string_view attribute) const {
    const uint32_t index = element.index(attribute);
    if (index < object_->vertices.size()) return index;
    fail_input(element.where(), fmt::format("there is no vertex {}: the mesh has {}, counted from 0", index,
                                            object_->vertices.size()));
  }

  void add_triangle(const XmlElement& element) {
    if (++triangles_ > limits::kTriangles)
      check_primitive_count(Primitive::triangles, triangles_, element.where());
    const size_t triangle = object_->corners.size() / 3;
    object_->corners.push_back(vertex(element, "v1"));
    object_->corners.push_back(vertex(element, "v2"));
    object_->corners.push_back(vertex(element, "v3"));
    if (element.attributes.size() == 3) return;

    if (element.find("p1")) {
      const uint32_t first = element.index("p1");
      object_->triangle_properties.resize(triangle);
      object_->triangle_properties.push_back(
          checked(element, {element.index_or("pid", object_->properties.group),
                            {first, element.index_or("p2", first), element.index_or("p3", first)}}));
    }
    const std::string_view paint =
        element.find("paint_color").value_or(element.find(":mmu_segmentation").value_or(""));
    if (const uint8_t extruder = painted_extruder(paint); extruder > 0) {
      object_->painted_extruders.resize(triangle, 0);
      object_->painted_extruders.push_back(extruder);
    }
  }

  Diagnostics& warnings_;
  std::set<std::string_view> warned_;
  Document document_;
  std::vector<In> open_{In::file};
  Object* object_ = nullptr;
  PropertyGroup* group_ = nullptr;
  std::vector<glm::vec4> constituents_;  // of the composite materials that are open
  int64_t vertices_ = 0, triangles_ = 0;
};

}  // namespace

std::optional<glm::vec4> parse_color(std::string_view text) {
  if (!text.starts_with('#') || (text.size() != 7 && text.size() != 9)) return std::nullopt;
  std::optional<uint32_t> bits = parse_exactly<uint32_t>(text.substr(1), 16);
  if (!bits) return std::nullopt;
  if (text.size() == 7) bits = *bits << 8 | 255;
  return glm::vec4(*bits >> 24, *bits >> 16 & 255, *bits >> 8 & 255, *bits & 255) / 255.0F;
}

Document read_document(const FileTree& package, const std::filesystem::path& file, const std::string& part,
                       Diagnostics& warnings) {
  DocumentReader reader(warnings);
  read_xml(package, file, part, reader);
  return reader.take();
}

}  // namespace diorama::threemf
