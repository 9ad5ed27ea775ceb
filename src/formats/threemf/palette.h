// From 3MF's properties to materials, vertex colours and texture coordinates.
#pragma once

#include <map>
#include <tuple>

#include "formats/format.h"
#include "formats/threemf/document.h"

namespace diorama::threemf {

// What one triangle's properties come to.
struct Appearance {
  int material = 0;
  std::optional<std::array<glm::vec4, 3>> colors{};  // sRGB
  std::optional<std::array<glm::vec2, 3>> uvs{};
};

// Adds each material to the model when it is first used.
class Palette {
 public:
  // `files` are the package's, and lie in `file`.
  Palette(Model& model, FileAccess& files, std::filesystem::path file, LoadContext& context)
      : model_(model), files_(files), file_(std::move(file)), context_(context) {}

  int plain();

  // Of one sRGB colour.
  int solid(const std::string& name, const glm::vec4& color);

  // With `is_whole_object`, a colour becomes a material, which an edit can then replace.
  Appearance appearance(const Document& document, const Properties& properties, bool is_whole_object);

 private:
  // One layer at one corner.
  struct Layer {
    const PropertyGroup* group;
    glm::vec4 value;
    bool multiplies;
  };
  using Layers = std::vector<Layer>;

  template <class Make>
  int material(std::optional<int>& known, const Make& make);
  int under_vertex_colors();
  Appearance layered(const Document& document, const std::array<Layers, 3>& corners);
  int textured(const Document& document, const Layers& layers);
  std::shared_ptr<const ImageSource> image_of(const Texture& texture);
  TextureMap bake(const Document& document, const Layers& layers);
  void warn_of_layers();

  Model& model_;
  FileAccess& files_;
  std::filesystem::path file_;
  LoadContext& context_;
  std::optional<int> plain_, under_vertex_colors_;
  std::map<std::pair<std::string, std::array<float, 4>>, std::optional<int>> solids_;
  std::map<std::vector<std::tuple<const void*, bool, std::array<float, 4>>>, std::optional<int>> textured_;
  std::map<const Texture*, std::shared_ptr<const ImageSource>> images_;
  int bakes_ = 0;
  bool has_warned_ = false;
};

}  // namespace diorama::threemf
