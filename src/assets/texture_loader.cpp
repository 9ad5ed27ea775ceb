#include "assets/texture_loader.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>

#include "base/parallel.h"
#include "base/text.h"

namespace diorama {
namespace {

// Drops each that repeats an earlier one.
void remove_repeats(Diagnostics& all) {
  std::set<std::string> seen;
  std::erase_if(all,
                [&](const Diagnostic& diagnostic) { return !seen.insert(to_string(diagnostic)).second; });
}

void warn_of_stray_alpha(const ImageSource& source, Diagnostics& warnings) {
  warn(warnings, source.named_at,
       "the alpha of " + in_quotes(source.file.filename().native()) +
           " is empty or mostly partial, so it is drawn opaque; to decide, set alpha_mode to \"opaque\" or "
           "\"blend\" in the mesh's edit");
}

// The time that decoding takes follows the size of the file.
uintmax_t encoded_size(const ImageSource& source) {
  if (!source.encoded.empty()) return source.encoded.size();
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(source.file, error);
  return error ? 0 : size;
}

}  // namespace

void TextureLoader::add(const TextureRequest& request, bool is_emissive_map) {
  if (!is_emissive_map) not_only_emissive_.insert(texture_key(request));
  if (!requests_.insert(request).second) return;
  const std::filesystem::path& file = request.source->file;
  const bool is_first = file.empty() || files_.emplace(file, request.encoding, request.uses_alpha).second;
  (is_first ? first_uses_ : later_uses_).push_back({request});
}

void TextureLoader::load_entry(Entry& entry, AssetCache& cache) const {
  try {
    entry.loaded = cache.texture(entry.request, !not_only_emissive_.contains(texture_key(entry.request)));
  } catch (const Error& error) {
    entry.errors = error.diagnostics();
  }
}

// The longest tasks start first, so that the threads end together.
void TextureLoader::load(AssetCache& cache, const std::function<void()>& other_work) {
  std::vector<std::pair<uintmax_t, Entry*>> queue;
  queue.reserve(first_uses_.size());
  for (Entry& entry : first_uses_) queue.emplace_back(encoded_size(*entry.request.source), &entry);
  std::ranges::sort(queue, std::greater());
  std::atomic<size_t> taken = 0;
  const size_t workers = std::min<size_t>(queue.size() + 1, tbb::this_task_arena::max_concurrency());
  tbb::parallel_for(size_t{0}, workers, [&](size_t worker) {
    if (worker == 0) run_to_end(other_work);
    for (size_t next = taken++; next < queue.size(); next = taken++) load_entry(*queue[next].second, cache);
  });
  tbb::parallel_for(size_t{0}, later_uses_.size(), [&](size_t use) { load_entry(later_uses_[use], cache); });
}

void TextureLoader::hand_over(SceneAssets& assets, Diagnostics& warnings) const {
  Diagnostics errors;
  std::set<const Texture*> seen;
  const auto report = [&](const Entry& entry) {
    const ImageSource& source = *entry.request.source;
    errors.insert(errors.end(), entry.errors.begin(), entry.errors.end());
    if (!entry.loaded) return;
    const LoadedTexture& loaded = *assets.textures.emplace(entry.request, entry.loaded).first->second;
    if (loaded.damage.empty() && seen.insert(&loaded.texture).second)
      assets.distinct_textures.emplace_back(&source, &loaded.texture);
    if (loaded.had_stray_alpha) warn_of_stray_alpha(source, warnings);
    for (const Diagnostic& problem : loaded.damage) {
      if (source.required) {
        errors.push_back(problem);
      } else {
        warn(warnings, problem.where, problem.message + "; drawing without this texture");
      }
    }
  };
  std::ranges::for_each(first_uses_, report);
  std::ranges::for_each(later_uses_, report);
  remove_repeats(warnings);
  remove_repeats(errors);
  if (!errors.empty()) throw Error(Fault::input, std::move(errors));
}

}  // namespace diorama
