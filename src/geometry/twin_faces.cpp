#include "geometry/twin_faces.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "geometry/welding.h"

namespace diorama {
namespace {

constexpr double kCosFlat = 0.9999;
constexpr double kCosWarped = 0.866;  // 30 degrees: a warped quad's two diagonals do not meet
constexpr size_t kLargestFan = 64;    // a corner in a larger one has no say, which keeps the work linear
constexpr size_t kLeastProbesInMesh = 4;

struct Face {
  uint32_t mesh;
  uint32_t triangle;
};

// The wedge that a triangle fills at one of its corners. The vectors have unit length, or are zero.
struct Sector {
  glm::dvec3 out, back, normal;
  bool is_opaque;

  // Seen along the normal.
  bool holds(const glm::dvec3& direction) const {
    return glm::dot(glm::cross(out, direction), normal) >= 0 &&
           glm::dot(glm::cross(direction, back), normal) >= 0;
  }

  bool is_backed_by(const Sector& other, double least_cosine) const {
    return glm::dot(normal, other.normal) < -least_cosine && (other.is_opaque || !is_opaque) &&
           (holds(other.out + other.back) || other.holds(out + back));
  }
};

class TwinFinder {
 public:
  explicit TwinFinder(std::span<const TwinCandidate> meshes) : meshes_(meshes) {}

  // Every `stride`th face, in order.
  Buffer<Face> sample(size_t stride) const {
    Buffer<Face> faces;
    for (uint32_t mesh = 0; mesh < meshes_.size(); ++mesh) {
      const size_t count = meshes_[mesh].mesh->primitive_count();
      const size_t step = std::clamp<size_t>(count / kLeastProbesInMesh, 1, stride);
      for (uint32_t triangle = 0; triangle < count; triangle += step) faces.push_back({mesh, triangle});
    }
    return faces;
  }

  // In order, the faces that share a corner with one of `probes`, and a few that a Bloom filter lets by.
  Buffer<Face> neighbours(std::span<const Face> probes) const {
    constexpr size_t kBitsForEach = 512;
    const int bits = static_cast<int>(std::bit_width(probes.size() * kBitsForEach));
    const auto slot = [bits](const glm::vec3& position) { return hash_position(position) >> (64 - bits); };
    std::vector<bool> wanted(size_t{1} << bits);
    for (const Face& probe : probes) {
      for (int corner = 0; corner < 3; ++corner) wanted[slot(position(probe, corner))] = true;
    }
    Buffer<Face> faces;
    for (uint32_t number = 0; number < meshes_.size(); ++number) {
      const Mesh& mesh = *meshes_[number].mesh;
      Buffer<uint8_t> is_wanted(mesh.vertices.size());
      for_each_index(is_wanted.size(),
                     [&](size_t i) { is_wanted[i] = wanted[slot(mesh.vertices[i].position)]; });
      std::vector<std::vector<Face>> found(block_count(mesh.primitive_count()));
      for_blocks(mesh.primitive_count(), kBlockSize, [&](const Block& block) {
        for (uint32_t triangle = block.begin; triangle < block.end; ++triangle) {
          const uint32_t* corners = &mesh.indices[size_t{3} * triangle];
          if ((is_wanted[corners[0]] | is_wanted[corners[1]] | is_wanted[corners[2]]) != 0)
            found[block.index].push_back({number, triangle});
        }
      });
      for (const std::vector<Face>& some : found) std::ranges::copy(some, std::back_inserter(faces));
    }
    return faces;
  }

  // Those of `faces` that have a twin among them. A crumpled patch looks like a warped twin, so those count
  // only where twins are common.
  Buffer<Face> twins_among(std::span<const Face> faces) const {
    constexpr size_t kCommon = 20;  // one in so many
    Buffer<Face> twins = backed_among(faces, kCosWarped);
    if (kCommon * twins.size() < faces.size()) return backed_among(twins, kCosFlat);
    return twins;
  }

  // The faces of the meshes in which a sample finds twins, and their neighbours. A scan's odd doubled face is
  // not worth a search of all its others.
  Buffer<Face> suspects(size_t stride) const {
    constexpr size_t kFacesForATwin = 50;
    constexpr size_t kSmallMesh = 65536;
    const Buffer<Face> sampled = neighbours(sample(stride));
    std::vector<size_t> face_counts(meshes_.size());
    std::vector<size_t> twin_counts(meshes_.size());
    for (const Face& face : sampled) ++face_counts[face.mesh];
    for (const Face& twin : twins_among(sampled)) ++twin_counts[twin.mesh];
    Buffer<Face> faces;
    size_t total = 0;
    for (uint32_t mesh = 0; mesh < meshes_.size(); ++mesh) {
      const size_t count = meshes_[mesh].mesh->primitive_count();
      total += count;
      if (twin_counts[mesh] == 0 ||
          (count > kSmallMesh && kFacesForATwin * twin_counts[mesh] < face_counts[mesh]))
        continue;
      for (uint32_t triangle = 0; triangle < count; ++triangle) faces.push_back({mesh, triangle});
    }
    if (faces.empty()) return faces;
    return total <= kSmallMesh || 8 * faces.size() > total ? sample(1) : neighbours(faces);
  }

 private:
  // Of a corner. A triangle takes the last that any of its corners has.
  enum class Verdict : uint8_t { unknown, backed, bare };

  Buffer<Face> backed_among(std::span<const Face> faces, double least_cosine) const {
    if (faces.empty()) return {};
    Buffer<glm::vec3> positions(3 * faces.size());
    for_each_index(positions.size(), [&](size_t i) { positions[i] = position(faces[i / 3], i % 3); });
    Buffer<uint32_t> corners(positions.size());
    std::iota(corners.begin(), corners.end(), 0U);
    const CornerLists lists = list_corners(corners, weld(positions));

    Buffer<Verdict> verdicts(corners.size());
    for_blocks(corners.size(), kBlockSize, [&](const Block& block) {
      std::vector<uint32_t> fan;
      std::vector<Sector> sectors;
      for (size_t place = block.begin; place < block.end; ++place) {
        fan.clear();
        for (uint32_t at = lists.first[place]; at != kNoIndex; at = lists.next[at]) fan.push_back(at);
        const bool is_judged = fan.size() > 1 && fan.size() <= kLargestFan && may_fold(positions, fan);
        sectors.clear();
        for (size_t i = 0; is_judged && i < fan.size(); ++i)
          sectors.push_back(sector(positions, fan[i], faces[fan[i] / 3]));
        for (size_t i = 0; i < fan.size(); ++i) {
          const auto backs = [&](const Sector& other) {
            return sectors[i].is_backed_by(other, least_cosine);
          };
          verdicts[fan[i]] = fan.size() > kLargestFan              ? Verdict::unknown
                             : std::ranges::any_of(sectors, backs) ? Verdict::backed
                                                                   : Verdict::bare;
        }
      }
    });
    Buffer<Face> twins;
    for (size_t i = 0; i < faces.size(); ++i) {
      if (std::ranges::max(std::span(verdicts).subspan(3 * i, 3)) == Verdict::backed)
        twins.push_back(faces[i]);
    }
    return twins;
  }

  // Whether any two triangles of a fan face away from each other. Most fans are spared their sectors by this.
  static bool may_fold(const Buffer<glm::vec3>& positions, std::span<const uint32_t> fan) {
    std::array<glm::dvec3, kLargestFan> normals;
    for (size_t i = 0; i < fan.size(); ++i) {
      normals[i] = glm::cross(edge(positions, fan[i], 1), edge(positions, fan[i], 2));
      for (size_t other = 0; other < i; ++other) {
        if (glm::dot(normals[i], normals[other]) < 0) return true;
      }
    }
    return false;
  }

  // From a corner to the one `steps` further round its triangle.
  static glm::dvec3 edge(const Buffer<glm::vec3>& positions, size_t corner, size_t steps) {
    return glm::dvec3(positions[corner - corner % 3 + (corner + steps) % 3]) - glm::dvec3(positions[corner]);
  }

  const glm::vec3& position(const Face& face, size_t corner) const {
    const Mesh& mesh = *meshes_[face.mesh].mesh;
    return mesh.vertices[mesh.indices[size_t{3} * face.triangle + corner]].position;
  }

  Sector sector(const Buffer<glm::vec3>& positions, size_t corner, const Face& face) const {
    const glm::dvec3 out = edge(positions, corner, 1), back = edge(positions, corner, 2);
    return {unit_or_zero(out), unit_or_zero(back), unit_or_zero(glm::cross(out, back)),
            meshes_[face.mesh].is_opaque};
  }

  std::span<const TwinCandidate> meshes_;
};

}  // namespace

std::vector<std::vector<bool>> find_twin_faces(std::span<const TwinCandidate> meshes, size_t stride) {
  constexpr size_t kLeastStride = 16;  // below this, the probes' neighbours are all the faces
  const TwinFinder finder(meshes);
  const Buffer<Face> twins =
      finder.twins_among(stride < kLeastStride ? finder.sample(1) : finder.suspects(stride));
  if (twins.empty()) return {};
  std::vector<std::vector<bool>> has_twin;
  for (const TwinCandidate& candidate : meshes) has_twin.emplace_back(candidate.mesh->primitive_count());
  for (const Face& twin : twins) has_twin[twin.mesh][twin.triangle] = true;
  return has_twin;
}

}  // namespace diorama
