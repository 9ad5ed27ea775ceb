// The faces of an OFF file. assimp reads its vertices in all their dialects. But it loses its place at a
// comment, drops faces of over nine corners and their colours, and passes a file that is cut off.
#pragma once

#include <algorithm>
#include <sstream>
#include <stdexcept>

#include "formats/imported/scene_data.h"

namespace diorama::imported {

// Throws a runtime_error that names the line.
class OffFaces {
 public:
  explicit OffFaces(const std::string& text) : text_(text) {
    // ModelNet has the counts right after the keyword.
    std::string line = take_line();
    const size_t keyword = line.find("OFF");
    const std::string dialect = keyword == std::string::npos ? "" : line.substr(0, keyword);
    if (keyword != std::string::npos) line.erase(0, keyword + 3);
    if (dialect.find('n') != std::string::npos) fail("points of any dimension (nOFF) are not supported");
    std::istringstream counts(line.find_first_not_of(" \t") == std::string::npos ? take_line() : line);
    int64_t faces = 0;
    if (!(counts >> vertex_count_ >> faces) || vertex_count_ <= 0 || faces < 0)
      fail("expected the counts of vertices and faces");

    vertices_ = dialect + "OFF\n" + std::to_string(vertex_count_) + " 1 0\n";
    for (int64_t i = 0; i < vertex_count_; ++i) add_vertex(take_line());
    vertices_ += "3 0 0 0\n";
    for (int64_t i = 0; i < faces; ++i) add_face(take_line());
  }

  // The file for assimp, with a stand-in for the faces.
  const std::string& vertices() const { return vertices_; }

  // Puts the faces into the mesh that assimp made. With none, it is a point cloud.
  void apply(Mesh& mesh) const {
    if (std::ssize(mesh.positions) != vertex_count_) throw std::runtime_error("its vertices cannot be read");
    mesh.corners = corners_;
    mesh.face_sizes = sizes_;
    for (uint32_t i = 0; sizes_.empty() && i < vertex_count_; ++i) {
      mesh.corners.push_back(i);
      mesh.face_sizes.push_back(1);
    }
    if (!mesh.colors.empty() || !has_colors_) return;
    // A face's colour needs vertices of its own.
    const auto spread = [&](auto& values) {
      const auto shared = values;
      values.resize(shared.empty() ? 0 : corners_.size());
      for (size_t i = 0; i < values.size(); ++i) values[i] = shared[corners_[i]];
    };
    spread(mesh.positions);
    spread(mesh.normals);
    spread(mesh.uvs);
    for (uint32_t i = 0; i < corners_.size(); ++i) mesh.corners[i] = i;
    for (size_t face = 0; face < sizes_.size(); ++face)
      mesh.colors.insert(mesh.colors.end(), sizes_[face], colors_[face]);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::runtime_error("line " + std::to_string(line_) + ": " + cause);
  }

  // The next that holds anything, without its comment and indent.
  std::string take_line() {
    for (std::string line; std::getline(text_, line);) {
      ++line_;
      line.erase(std::min(line.find('#'), line.size()));
      if (const size_t start = line.find_first_not_of(" \t"); start != std::string::npos)
        return line.substr(start);
    }
    fail("the file is cut off");
  }

  void add_vertex(const std::string& line) {
    words_.clear();
    words_.str(line);
    if (std::string word; !(words_ >> word >> word >> word)) fail("expected three coordinates");
    vertices_.append(line).append("\n");
  }

  // A colour is whole numbers up to 255, or fractions.
  void add_face(const std::string& line) {
    words_.clear();
    words_.str(line);
    int64_t size = 0;
    if (!(words_ >> size) || size < 1) fail("expected the number of a face's corners");
    for (int64_t i = 0, corner = 0; i < size; ++i) {
      if (!(words_ >> corner)) fail("expected the number of a vertex");
      if (corner < 0 || corner >= vertex_count_) fail("there is no vertex " + std::to_string(corner));
      corners_.push_back(corner);
    }
    sizes_.push_back(size);
    glm::vec4& color = colors_.emplace_back(0.9F, 0.9F, 0.9F, 1);
    glm::vec3 rgb(0);
    if (!(words_ >> rgb.r >> rgb.g >> rgb.b)) return;
    has_colors_ = true;
    color = {std::max({rgb.r, rgb.g, rgb.b}) > 1 ? rgb / 255.0F : rgb, 1};
    if (float alpha = 1; words_ >> alpha) color.a = alpha > 1 ? alpha / 255 : alpha;
  }

  std::istringstream text_, words_;
  size_t line_ = 0;
  int64_t vertex_count_ = 0;
  std::string vertices_;
  std::vector<uint32_t> corners_, sizes_;
  std::vector<glm::vec4> colors_;
  bool has_colors_ = false;
};

}  // namespace diorama::imported
