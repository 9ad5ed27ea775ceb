// The images of a model's materials.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <tuple>

#include "formats/format.h"

namespace diorama {

using SharedImage = std::shared_ptr<const ImageSource>;

// The images that one model names, and those that have to be computed from them. Materials that
// ask for the same get the same. Null stands for no image, in arguments too.
class ModelImages {
 public:
  explicit ModelImages(LoadContext& context) : context_(context) {}

  // `written` is relative to the file of `named_at`. A missing image gets one warning.
  SharedImage find(std::string_view written, const Location& named_at);

  // Makes find() give `image` for this name, with no search: for those that are embedded in the model.
  void add(std::string_view written, const Location& named_at, SharedImage image);

  // The functions below need their arguments' pixels. These two get them, in parallel. A damaged
  // image gets a warning, and counts as none from then on.
  void request_pixels(const SharedImage& image);
  void decode_requested();

  SharedImage if_readable(const SharedImage& image) const;

  // `color`, or else white, with the alpha of `mask`: its own if it has any, else its brightness.
  // Null without a mask.
  SharedImage with_alpha(const SharedImage& color, const SharedImage& mask);

  // `image` if it looks like a normal map, else the normals of the heights that it holds.
  SharedImage as_normal_map(const SharedImage& image);

  // Two grey images in the channels of kMetallicRoughnessMap. A missing one is white.
  SharedImage metallic_roughness(const SharedImage& metallic, const SharedImage& roughness);

 private:
  enum class Recipe { alpha, normals, metallic_roughness };

  std::optional<std::filesystem::path> find_file(std::string_view written, const Location& named_at);
  SharedImage image_in(const std::filesystem::path& file, const Location& named_at);
  const Image* pixels_of(const SharedImage& image) const;
  template <class Compute>
  SharedImage derive(Recipe recipe, const SharedImage& first, const SharedImage& second,
                     const Compute& compute);

  LoadContext& context_;
  std::map<std::pair<std::filesystem::path, std::string>, SharedImage> by_name_;
  std::map<std::filesystem::path, SharedImage> by_file_;
  std::vector<SharedImage> requested_;
  std::map<SharedImage, Image> pixels_;
  std::map<std::tuple<Recipe, SharedImage, SharedImage>, SharedImage> derived_;
};

}  // namespace diorama
