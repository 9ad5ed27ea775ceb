// Loading the textures of one scene side by side, and reporting on them in order.
#pragma once

#include <functional>
#include <set>
#include <vector>

#include "assets/scene_assets.h"

namespace diorama {

class TextureLoader {
 public:
  // A request may come any number of times.
  void add(const TextureRequest& request, bool is_emissive_map);

  // Runs `other_work` as one more task.
  void load(AssetCache& cache, const std::function<void()>& other_work);

  // Fills in the textures of `assets`. Throws one input error for all files that cannot be used.
  void hand_over(SceneAssets& assets, Diagnostics& warnings) const;

 private:
  struct Entry {
    TextureRequest request;
    std::shared_ptr<const LoadedTexture> loaded{};
    Diagnostics errors{};
  };

  void load_entry(Entry& entry, AssetCache& cache) const;

  // Many materials may name one file. Its first request loads it, and the rest then find it cached.
  std::vector<Entry> first_uses_, later_uses_;
  std::set<TextureRequest> requests_;
  std::set<std::tuple<std::filesystem::path, Encoding, bool>> files_;
  std::set<TextureKey> not_only_emissive_;
};

}  // namespace diorama
