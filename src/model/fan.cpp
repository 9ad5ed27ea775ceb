#include "model/fan.h"

#include <algorithm>

#include "base/math.h"

namespace diorama {
namespace {

constexpr double kCosCrease = 0.766044443118978;      // 40 degrees
constexpr double kCosHalfCrease = 0.939692620785908;  // 20 degrees
constexpr double kCosTip = 0.5;                       // 60 degrees

uint32_t following(uint32_t corner) { return corner % 3 == 2 ? corner - 2 : corner + 1; }
uint32_t preceding(uint32_t corner) { return corner % 3 == 0 ? corner + 2 : corner - 1; }

}  // namespace

// The angle is 45 degrees + atan(x) with x in [-1, 1], mirrored when obtuse. The polynomial is
// formula 4.4.47 of Abramowitz and Stegun.
double corner_angle(double sine, double cosine) {
  const double x = (sine - std::abs(cosine)) / (sine + std::abs(cosine));
  const double s = x * x;
  const double atan =
      x * ((0.9998660 - 0.3302995 * s) + s * s * (0.1801410 - s * (0.0851330 - 0.0208351 * s)));
  return math::kPi / 2 - std::copysign(math::kPi / 4 - atan, cosine) + 2e-5;  // never quite zero
}

inline FanSmoother::Face FanSmoother::face_at(uint32_t corner) const {
  const auto position = [&](uint32_t at) { return glm::dvec3(surface_.positions[surface_.corners[at]]); };
  const glm::dvec3 out = position(following(corner)) - position(corner);
  const glm::dvec3 back = position(preceding(corner)) - position(corner);
  const glm::dvec3 cross = glm::cross(out, back);
  const double length = glm::length(cross);
  const uint32_t group =
      surface_.smoothing_groups.empty() ? surface_.default_group : surface_.smoothing_groups[corner / 3];
  if (length == 0) return {glm::dvec3(0), 0, group};
  return {cross * (1 / length), corner_angle(length, glm::dot(out, back)), group};
}

// The usual case: faces within half the crease of their mean are within the crease of each other.
bool FanSmoother::try_one_normal() {
  const uint32_t group = faces_[0].group;
  if (group == kFlatGroup) return false;
  glm::dvec3 sum(0);
  for (const Face& face : faces_) sum += face.normal * face.angle;
  const double length = glm::length(sum);
  bool smooth = length > 0;
  for (const Face& face : faces_) {
    smooth &= face.group == group && glm::dot(face.normal, sum) >= kCosHalfCrease * length;
  }
  if (smooth) normals_.assign(faces_.size(), glm::vec3(sum * (1 / length)));
  return smooth;
}

FanSmoother::Link FanSmoother::root_of(uint32_t face) {
  double sign = 1;
  while (links_[face].parent != face) {
    Link& link = links_[face];
    link = {links_[link.parent].parent, link.sign * links_[link.parent].sign};  // halves the path
    sign *= link.sign;
    face = link.parent;
  }
  return {face, sign};
}

void FanSmoother::join_if_smooth(const Edge& a, const Edge& b) {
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

void FanSmoother::link_faces(std::span<const uint32_t> corners) {
  edges_.clear();
  links_.clear();
  for (uint32_t face = 0; face < corners.size(); ++face) {
    links_.push_back({face, 1});
    if (faces_[face].angle == 0 || faces_[face].group == kFlatGroup) continue;
    edges_.push_back({welded_[surface_.corners[following(corners[face])]], face, true});
    edges_.push_back({welded_[surface_.corners[preceding(corners[face])]], face, false});
  }
  std::sort(edges_.begin(), edges_.end());
  constexpr size_t kMostOnAnEdge = 8;  // keeps the work linear on a heap of doubled faces
  for (size_t i = 0; i < edges_.size(); ++i) {
    const size_t end = std::min(edges_.size(), i + kMostOnAnEdge);
    for (size_t j = i + 1; j < end && edges_[j].far_end == edges_[i].far_end; ++j) {
      join_if_smooth(edges_[i], edges_[j]);
    }
  }
}

void FanSmoother::average_linked_faces() {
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

std::span<const glm::vec3> FanSmoother::normals(std::span<const uint32_t> corners) {
  faces_.resize(corners.size());
  for (size_t i = 0; i < corners.size(); ++i) faces_[i] = face_at(corners[i]);
  if (!try_one_normal()) {
    link_faces(corners);
    average_linked_faces();
  }
  return normals_;
}

}  // namespace diorama
