#include "assets/environment/environment_files.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>

#include "assets/environment/studio_environment.h"
#include "base/text.h"
#include "image/decode.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

using FaceNames = std::array<std::string_view, 6>;

constexpr std::array<FaceNames, 7> kFaceNamings{{
    {"px", "nx", "py", "ny", "pz", "nz"},
    {"posx", "negx", "posy", "negy", "posz", "negz"},
    {"pos_x", "neg_x", "pos_y", "neg_y", "pos_z", "neg_z"},
    {"xpos", "xneg", "ypos", "yneg", "zpos", "zneg"},
    {"positive_x", "negative_x", "positive_y", "negative_y", "positive_z", "negative_z"},
    {"right", "left", "top", "bottom", "front", "back"},
    {"right", "left", "up", "down", "front", "back"},
}};

// "px.png" and "Sky_PX.png" are the face "px"; macOS's "._px.png" is not.
bool is_face(const fs::path& file, std::string_view name) {
  const std::string stem = to_lower(file.stem().string());
  if (std::ranges::count(kImageExtensions, to_lower(file.extension().string())) == 0) return false;
  if (stem.starts_with('.') || !stem.ends_with(name)) return false;
  return stem == name ||
         std::string_view("_-. ").find(stem[stem.size() - name.size() - 1]) != std::string::npos;
}

std::vector<fs::path> faces_in_folder(const Environment& environment, FileAccess& files) {
  const std::vector<fs::path> entries = files.list(environment.file, environment.where);
  std::vector<std::string_view> fewest_missing(6);
  for (const FaceNames& names : kFaceNamings) {
    std::vector<fs::path> faces;
    std::vector<std::string_view> missing;
    for (const std::string_view name : names) {
      const auto found =
          std::ranges::find_if(entries, [&](const fs::path& file) { return is_face(file, name); });
      if (found == entries.end()) {
        missing.push_back(name);
      } else {
        faces.push_back(*found);
      }
    }
    if (missing.empty()) return faces;
    if (missing.size() < fewest_missing.size()) fewest_missing = missing;
  }
  const std::string folder = in_quotes(environment.file.string());
  fail_input(
      environment.where,
      fewest_missing.size() < 6
          ? fmt::format("the folder {} lacks the cube face {}", folder, fmt::join(fewest_missing, ", "))
          : fmt::format("the folder {} holds no cube faces named px, nx, ... or posx, negx, ... or right, "
                        "left, top, bottom, front, back; rename them, or list them under \"faces\"",
                        folder));
}

void check_cube(const std::vector<Texels>& faces, const std::vector<fs::path>& paths, const Location& where) {
  for (size_t face = 0; face < faces.size(); ++face) {
    if (faces[face].width == faces[0].width && faces[face].height == faces[0].width) continue;
    fail_input(where,
               fmt::format("the cube face {} is {}x{}, but all six must be square and of one size ({}x{})",
                           in_quotes(paths[face].string()), faces[face].width, faces[face].height,
                           faces[0].width, faces[0].width));
  }
}

EnvironmentImages decode_all(const std::vector<fs::path>& paths, const Location& where, ColorSpace space,
                             FileAccess& files) {
  std::vector<Bytes> contents;
  contents.reserve(paths.size());
  for (const fs::path& path : paths) contents.push_back(read_image_file(files, path, where));
  if (std::ranges::all_of(contents, [](const Bytes& bytes) { return is_hdr_image(view(bytes)); })) {
    std::vector<HdrImage> faces(paths.size());
    tbb::parallel_for(size_t{0}, paths.size(), [&](size_t face) {
      faces[face] = decode_hdr_image(view(contents[face]), {.file = paths[face].string()});
    });
    return environment_images(faces);
  }
  EnvironmentImages images{.faces = std::vector<Texels>(paths.size()),
                           .encoding = space == ColorSpace::srgb ? Encoding::srgb8 : Encoding::linear8};
  tbb::parallel_for(size_t{0}, paths.size(), [&](size_t face) {
    images.faces[face] = to_texels(decode_image(view(contents[face]), {.file = paths[face].string()}));
  });
  return images;
}

}  // namespace

std::vector<fs::path> environment_files(const Environment& environment, FileAccess& files) {
  if (!environment.faces.empty()) return environment.faces;
  std::error_code ignored;  // reading it as a file then gives the reason
  return fs::is_directory(environment.file, ignored) ? faces_in_folder(environment, files)
                                                     : std::vector{environment.file};
}

EnvironmentImages load_environment_images(const Environment& environment, ColorSpace space,
                                          FileAccess& files) {
  if (environment.preset) {
    EnvironmentImages images = environment_images({studio_environment(*environment.preset)});
    images.is_soft = environment.preset == EnvironmentPreset::softbox;
    return images;
  }
  if (environment.color) return {.faces = {Texels(1, 1, 0xffffffff)}};
  const std::vector<fs::path> paths = environment_files(environment, files);
  EnvironmentImages images = decode_all(paths, environment.where, space, files);
  if (paths.size() > 1) check_cube(images.faces, paths, environment.where);
  return images;
}

}  // namespace diorama
