#include "geometry/vertex_normals.h"

#include <algorithm>
#include <array>
#include <tuple>

#include "base/math.h"
#include "base/short_vectors.h"

namespace diorama {
namespace {

constexpr double kCosCrease = 0.766044443118978;  // 40 degrees
constexpr float kCosHalfCrease = 0.9396926F;      // 20 degrees
constexpr double kCosTip = 0.5;                   // 60 degrees
constexpr float kSmallestSquare = 1e-36F;         // below this, floats lose bits

uint32_t following(uint32_t corner) { return corner % 3 == 2 ? corner - 2 : corner + 1; }
uint32_t preceding(uint32_t corner) { return corner % 3 == 0 ? corner + 2 : corner - 1; }

// Lanes hold four corners side by side, so the order of sums is the same on every CPU.
template <class Function>
Float4 each(const Function& lane) {
  return Float4{lane(0), lane(1), lane(2), lane(3)};
}

float total(Float4 lanes) { return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]); }
Float4 square_root(Float4 x) {
  return each([&](int i) { return std::sqrt(x[i]); });
}

struct FourVectors {
  Float4 x, y, z;

  FourVectors operator*(Float4 factor) const { return {x * factor, y * factor, z * factor}; }
  FourVectors operator+(const FourVectors& v) const { return {x + v.x, y + v.y, z + v.z}; }
  Float4 dot(const FourVectors& v) const { return x * v.x + y * v.y + z * v.z; }
  FourVectors cross(const FourVectors& v) const {
    return {y * v.z - z * v.y, z * v.x - x * v.z, x * v.y - y * v.x};
  }
};

// The angle is 45 degrees + atan(x) with x in [-1, 1], mirrored when obtuse. The polynomial is
// formula 4.4.47 of Abramowitz and Stegun.
template <class Real>
Real angle_of(Real sine, Real cosine) {
  constexpr float kEighthTurn = math::kPi / 4;
  const Real flat = cosine < 0 ? -cosine : cosine;
  const Real x = (sine - flat) / (sine + flat);
  const Real s = x * x;
  const Real atan =
      x * ((0.9998660F - 0.3302995F * s) + s * s * (0.1801410F - s * (0.0851330F - 0.0208351F * s)));
  return (cosine < 0 ? 3 * kEighthTurn - atan : kEighthTurn + atan) + 2e-5F;  // never quite zero
}

}  // namespace

double corner_angle(double sine, double cosine) { return angle_of(sine, cosine); }

uint32_t VertexNormalBuilder::group_at(uint32_t corner) const {
  return raw_.smoothing_groups.empty() ? raw_.default_group : raw_.smoothing_groups[corner / 3];
}

VertexNormalBuilder::Face VertexNormalBuilder::face_at(uint32_t corner) const {
  const auto position = [&](uint32_t at) { return glm::dvec3(raw_.positions[raw_.corners[at]]); };
  const glm::dvec3 out = position(following(corner)) - position(corner);
  const glm::dvec3 back = position(preceding(corner)) - position(corner);
  const glm::dvec3 cross = glm::cross(out, back);
  const double length = glm::length(cross);
  const uint32_t group = group_at(corner);
  if (length == 0) return {glm::dvec3(0), 0, group};
  return {cross * (1 / length), corner_angle(length, glm::dot(out, back)), group};
}

// The usual case, in floats: faces within half the crease of their mean are within the crease of
// each other. A face with no area, or one too small or large for floats, fails the test by a NaN.
bool VertexNormalBuilder::try_one_normal(std::span<const uint32_t> corners) {
  constexpr size_t kMostFours = 4;
  const uint32_t group = group_at(corners[0]);
  if (group == kFlatGroup || corners.size() > 4 * kMostFours) return false;
  if (!raw_.smoothing_groups.empty() &&
      std::ranges::any_of(corners, [&](uint32_t corner) { return group_at(corner) != group; })) {
    return false;
  }

  const glm::vec3 center = raw_.positions[raw_.corners[corners[0]]];
  const size_t fours = (corners.size() + 3) / 4;
  std::array<FourVectors, kMostFours> normals;
  FourVectors sum{};
  for (size_t four = 0; four < fours; ++four) {
    std::array<const glm::vec3*, 4> after, before;
    for (size_t i = 0; i < 4; ++i) {
      const uint32_t corner =
          corners[std::min(4 * four + i, corners.size() - 1)];  // spare lanes weigh nothing
      after[i] = &raw_.positions[raw_.corners[following(corner)]];
      before[i] = &raw_.positions[raw_.corners[preceding(corner)]];
    }
    const auto edges_to = [&](const std::array<const glm::vec3*, 4>& ends) {
      return FourVectors{each([&](int i) { return ends[i]->x; }) - center.x,
                         each([&](int i) { return ends[i]->y; }) - center.y,
                         each([&](int i) { return ends[i]->z; }) - center.z};
    };
    const FourVectors out = edges_to(after);
    const FourVectors back = edges_to(before);
    const FourVectors cross = out.cross(back);
    const Float4 square = cross.dot(cross);
    const Float4 length = square_root(square > kSmallestSquare ? square : Float4{});
    normals[four] = cross * (1 / length);
    const auto in_use = Float4{0, 1, 2, 3} < static_cast<float>(corners.size() - 4 * four);
    sum = sum + normals[four] * (in_use ? angle_of(length, out.dot(back)) : Float4{});
  }

  const glm::vec3 mean(total(sum.x), total(sum.y), total(sum.z));
  one_normal_ = mean / glm::length(mean);
  const FourVectors direction{Float4{} + one_normal_.x, Float4{} + one_normal_.y, Float4{} + one_normal_.z};
  Float4 misses{};
  for (size_t four = 0; four < fours; ++four)
    misses += normals[four].dot(direction) >= kCosHalfCrease ? Float4{} : Float4{} + 1;
  return total(misses) == 0;
}

VertexNormalBuilder::Link VertexNormalBuilder::root_of(uint32_t face) {
  double sign = 1;
  while (links_[face].parent != face) {
    Link& link = links_[face];
    link = {links_[link.parent].parent, link.sign * links_[link.parent].sign};  // halves the path
    sign *= link.sign;
    face = link.parent;
  }
  return {face, sign};
}

void VertexNormalBuilder::join_if_smooth(const Edge& a, const Edge& b) {
  const Face& one = faces_[a.face];
  const Face& other = faces_[b.face];
  if (one.group != other.group) return;
  // Triangles that are wound alike run along their shared edge in opposite directions.
  const double sign = a.outgoing == b.outgoing ? -1 : 1;
  // Even within a smoothing group, a face is not joined to its own back.
  const double least = one.group == kCreasedGroup ? kCosCrease : -0.999;
  if (sign * glm::dot(one.normal, other.normal) < least) return;
  const Link root_a = root_of(a.face);
  const Link root_b = root_of(b.face);
  if (root_a.parent != root_b.parent)
    links_[root_b.parent] = {root_a.parent, root_a.sign * root_b.sign * sign};
}

void VertexNormalBuilder::link_faces(std::span<const uint32_t> corners) {
  edges_.clear();
  links_.clear();
  for (uint32_t face = 0; face < corners.size(); ++face) {
    links_.push_back({face, 1});
    if (faces_[face].angle == 0 || faces_[face].group == kFlatGroup) continue;
    edges_.push_back({welded_[raw_.corners[following(corners[face])]], face, true});
    edges_.push_back({welded_[raw_.corners[preceding(corners[face])]], face, false});
  }
  std::ranges::sort(edges_, {},
                    [](const Edge& edge) { return std::tuple(edge.far_end, edge.face, edge.outgoing); });
  constexpr size_t kMostOnAnEdge = 8;  // keeps the work linear on a heap of doubled faces
  for (size_t i = 0; i < edges_.size(); ++i) {
    const size_t end = std::min(edges_.size(), i + kMostOnAnEdge);
    for (size_t j = i + 1; j < end && edges_[j].far_end == edges_[i].far_end; ++j) {
      join_if_smooth(edges_[i], edges_[j]);
    }
  }
}

void VertexNormalBuilder::average_linked_faces() {
  sums_.assign(faces_.size(), glm::dvec3(0));
  for (uint32_t face = 0; face < faces_.size(); ++face) {
    const Link root = root_of(face);
    sums_[root.parent] += faces_[face].normal * (faces_[face].angle * root.sign);
  }
  normals_.resize(faces_.size());
  glm::vec3 any(0, 1, 0);
  for (uint32_t face = 0; face < faces_.size(); ++face) {
    if (faces_[face].angle == 0) continue;
    const Link root = root_of(face);
    const glm::vec3 mean = unit_or_zero(sums_[root.parent] * root.sign);
    const glm::vec3 own(faces_[face].normal);
    // At the tip of a cone every edge is smooth, yet the mean suits none of the faces.
    const bool tip = faces_[face].group == kCreasedGroup && glm::dot(mean, own) < kCosTip;
    normals_[face] = any = tip || mean == glm::vec3(0) ? own : mean;
  }
  for (size_t face = 0; face < faces_.size(); ++face) {
    if (faces_[face].angle == 0) normals_[face] = any;
  }
}

std::span<const glm::vec3> VertexNormalBuilder::normals(std::span<const uint32_t> corners) {
  if (try_one_normal(corners)) return {&one_normal_, 1};
  faces_.resize(corners.size());
  for (size_t i = 0; i < corners.size(); ++i) faces_[i] = face_at(corners[i]);
  link_faces(corners);
  average_linked_faces();
  return normals_;
}

}  // namespace diorama
