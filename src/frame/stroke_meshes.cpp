#include "frame/stroke_meshes.h"

#include "base/parallel.h"
#include "frame/stroke_geometry.h"

namespace diorama {
namespace {

using Geometry = StrokeGeometry<double>;

// One stroke, as a fan of triangles.
struct StrokePolygon {
  int sides = 0;  // 0 if it is not drawn
  std::array<glm::vec3, PointOutline::kMostSides> corners;
  uint32_t start = 0,
           stop = 0;  // the vertices that give the first two corners their attributes, and the rest
  double near_cut = Geometry::kUncut, far_cut = Geometry::kUncut;

  void add(const Geometry::Place& corner) { corners[sides++] = {corner.x, corner.y, corner.z}; }
};

Geometry::Place place_in_mesh(const Strokes& strokes, uint32_t vertex) {
  const glm::vec3& position = strokes.mesh->vertices[vertex].position;
  return {position.x, position.y, position.z};
}

bool is_off_the_image(const StrokeSpace& space, const Geometry::Point& point) {
  const double unit = space.perspective ? point.centre.z : 1;
  const glm::dvec2 place(point.centre.x, point.centre.y);
  const glm::dvec2 outside =
      glm::max(space.low * unit - place, place - space.high * unit) / (space.pixel * unit);
  return largest_component(outside) > 2 * point.radius;
}

void outline_point(const Strokes& strokes, uint32_t vertex, StrokePolygon& polygon) {
  const Geometry geometry(strokes);
  const PointSpacing* spacing = strokes.sizes.spacing.get();
  const Geometry::Point point =
      geometry.point(place_in_mesh(strokes, vertex), spacing ? spacing->radius(vertex) : 0);
  if (!point.is_drawn || ((spacing || strokes.is_round) && is_off_the_image(strokes.space, point))) return;
  const PointOutline& outline = strokes.shape_of(point.radius);
  for (const glm::dvec2& corner : std::span(outline.corners).first(outline.sides))
    polygon.add(geometry.corner(point, corner.x, corner.y));
  polygon.start = polygon.stop = vertex;
}

void outline_line(const Strokes& strokes, const uint32_t* ends, StrokePolygon& polygon) {
  const Geometry geometry(strokes);
  const Geometry::Line line = geometry.line(place_in_mesh(strokes, ends[0]), place_in_mesh(strokes, ends[1]));
  if (!line.is_drawn) return;
  for (int index = 0; index < 4; ++index) polygon.add(geometry.corner(line, index));
  polygon.start = ends[line.is_reversed ? 1 : 0];
  polygon.stop = ends[line.is_reversed ? 0 : 1];
  polygon.near_cut = line.near_cut;
  polygon.far_cut = line.far_cut;
}

// Calls visit(polygon) for those of some strokes that are drawn, in order.
template <class Visit>
void for_polygons(const Strokes& strokes, const Block& some, const Visit& visit) {
  StrokePolygon polygon{};
  for (size_t stroke = some.begin; stroke < some.end; ++stroke) {
    if (!strokes.shown.empty() && strokes.shown[stroke] == 0) continue;
    polygon.sides = 0;
    if (strokes.ends) {
      outline_line(strokes, strokes.ends + 2 * stroke, polygon);
    } else {
      outline_point(strokes, static_cast<uint32_t>(stroke), polygon);
    }
    if (polygon.sides > 0) visit(polygon);
  }
}

// What a stroke's end has besides its place.
struct EndAttributes {
  glm::vec3 normal;
  glm::vec2 uv;
  glm::vec2 second_uv;
  glm::vec4 color;
};

EndAttributes attributes_of(const Strokes& strokes, uint32_t vertex) {
  const Mesh& mesh = *strokes.mesh;
  const glm::vec3 normal = strokes.to_normal * mesh.vertices[vertex].normal;
  const float length = glm::length(normal);
  return {length > 0 ? normal / length : normal, mesh.vertices[vertex].uv,
          mesh.second_uvs.empty() ? glm::vec2(0) : mesh.second_uvs[vertex],
          mesh.colors.empty() ? glm::vec4(1) : mesh.colors[vertex]};
}

EndAttributes between(const EndAttributes& from, const EndAttributes& to, double share) {
  const auto part = static_cast<float>(share);
  return {glm::mix(from.normal, to.normal, part), glm::mix(from.uv, to.uv, part),
          glm::mix(from.second_uv, to.second_uv, part), glm::mix(from.color, to.color, part)};
}

struct MeshPlace {
  size_t vertex = 0;
  size_t index = 0;
};

void write_polygon(const Strokes& strokes, const StrokePolygon& polygon, MeshPlace& next, Mesh& mesh) {
  EndAttributes start = attributes_of(strokes, polygon.start);
  EndAttributes stop = strokes.ends ? attributes_of(strokes, polygon.stop) : start;
  if (polygon.near_cut != Geometry::kUncut) start = between(start, stop, polygon.near_cut);
  if (polygon.far_cut != Geometry::kUncut) stop = between(start, stop, polygon.far_cut);
  const size_t first = next.vertex;
  for (int corner = 0; corner < polygon.sides; ++corner, ++next.vertex) {
    const EndAttributes& end = corner < 2 ? start : stop;
    mesh.vertices[next.vertex] = {polygon.corners[corner], end.normal, end.uv};
    if (!mesh.colors.empty()) mesh.colors[next.vertex] = end.color;
    if (!mesh.second_uvs.empty()) mesh.second_uvs[next.vertex] = end.second_uv;
    if (corner < 2) continue;
    for (const size_t vertex : {first, next.vertex - 1, next.vertex})
      mesh.indices[next.index++] = static_cast<uint32_t>(vertex);
  }
}

// Where each block of strokes starts in the mesh, and then where the last one ends. The polygons are not
// kept for writing, as they would take more memory than the mesh.
std::vector<MeshPlace> block_starts(const Strokes& strokes) {
  std::vector<MeshPlace> starts(block_count(strokes.count) + 1);
  for_blocks(strokes.count, kBlockSize, [&](const Block& block) {
    MeshPlace size;
    for_polygons(strokes, block, [&](const StrokePolygon& polygon) {
      size.vertex += polygon.sides;
      size.index += size_t{3} * (polygon.sides - 2);
    });
    starts[block.index + 1] = size;
  });
  for (size_t next = 1; next < starts.size(); ++next) {
    starts[next].vertex += starts[next - 1].vertex;
    starts[next].index += starts[next - 1].index;
  }
  return starts;
}

Mesh quad_mesh(const Strokes& strokes) {
  const std::vector<MeshPlace> starts = block_starts(strokes);
  Mesh mesh;
  mesh.has_normals = true;
  mesh.has_uvs = strokes.mesh->has_uvs;
  mesh.vertices.resize(starts.back().vertex);
  mesh.indices.resize(starts.back().index);
  if (!strokes.mesh->colors.empty()) mesh.colors.resize(mesh.vertices.size());
  if (!strokes.mesh->second_uvs.empty()) mesh.second_uvs.resize(mesh.vertices.size());
  for_blocks(strokes.count, kBlockSize, [&](const Block& block) {
    MeshPlace next = starts[block.index];
    for_polygons(strokes, block,
                 [&](const StrokePolygon& polygon) { write_polygon(strokes, polygon, next, mesh); });
  });
  return mesh;
}

}  // namespace

Draw expand_strokes(const Draw& draw) {
  Draw quads = draw;
  quads.strokes = nullptr;
  quads.mesh = std::make_shared<const Mesh>(quad_mesh(*draw.strokes));
  quads.support_bounds = std::make_shared<const SupportBounds>(quads.mesh);
  quads.bounds = transform_bounds(quads.transform, quads.support_bounds->bounds());
  return quads;
}

Bounds expanded_bounds(const Draw& draw) {
  const Strokes& strokes = *draw.strokes;
  std::vector<Bounds> boxes(block_count(strokes.count));
  for_blocks(strokes.count, kBlockSize, [&](const Block& block) {
    Bounds box;
    for_polygons(strokes, block, [&](const StrokePolygon& polygon) {
      for (const glm::vec3& corner : std::span(polygon.corners).first(polygon.sides))
        box.add(glm::dvec3(corner));
    });
    boxes[block.index] = box;
  });
  Bounds all;
  for (const Bounds& box : boxes) all.add(box);
  return transform_bounds(draw.transform, all);
}

Frame with_strokes_expanded(Frame frame) {
  const std::shared_ptr<const Draws> given = frame.draws;
  if (std::ranges::none_of(*given, [](const Draw& draw) { return draw.strokes != nullptr; })) return frame;
  const auto draws = std::make_shared<Draws>(*given);
  for_blocks(draws->size(), 1, [&](const Block& block) {
    Draw& draw = (*draws)[block.index];
    if (draw.strokes) draw = expand_strokes(draw);
  });
  const auto redirect = [&](std::vector<DrawCall>& calls) {
    for (DrawCall& call : calls) {
      if (call.draw == frame.ground.get()) continue;
      const Draw& draw = (*draws)[call.draw - given->data()];
      if (call.draw->strokes) call.indices = draw.indices();
      call.draw = &draw;
    }
    std::erase_if(calls, [](const DrawCall& call) { return call.indices.empty(); });
  };
  redirect(frame.calls);
  std::ranges::for_each(frame.backdrop_calls, redirect);
  frame.draws = draws;
  return frame;
}

}  // namespace diorama
