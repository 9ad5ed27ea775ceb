#include "scene/json/keys.h"

#include "base/limits.h"
#include "scene/json/bind.h"
#include "scene/json/material_edits.h"

namespace diorama {
namespace {

using namespace bind;

constexpr Range kStrokeWidth{.min = 0, .max = 256, .open_min = true};

KeyTable spin_keys(Turning& turning) {
  return {{
      {"axis", direction(turning.axis), "Turns are counter-clockwise, seen from its tip."},
      {"turns", number(turning.turns), "How many turns the whole sequence makes."},
  }};
}

KeyTable axis_angle_keys(AxisAngle& rotation) {
  return {{
      {"axis", direction(rotation.axis), "The turn is counter-clockwise, seen from its tip."},
      {"angle", number(rotation.angle), "In degrees."},
  }};
}

Either rotation_of(SceneMesh& mesh) {
  const auto set = [&mesh](std::span<const double> angles) { mesh.rotation = glm::make_vec3(angles.data()); };
  const auto get = [&mesh] {
    auto* angles = std::get_if<glm::dvec3>(&mesh.rotation);
    return angles ? vector(*angles).get() : std::vector<double>();
  };
  return {{Numbers{Form::vector, {}, set, get},
           Object{"axis_angle", [&mesh] { return axis_angle_keys(alternative<AxisAngle>(mesh.rotation)); }}}};
}

Either fit_of(SceneMesh& mesh) {
  const auto set = [&mesh](bool on) { mesh.fit = on ? std::optional(2.0) : std::nullopt; };
  return {{number(mesh.fit, kPositive), Flag{set, [&mesh] { return std::optional(mesh.fit.has_value()); }}}};
}

// A new material would replace the file's or the parent's, so a track changes those instead.
Either material_of(SceneMesh& mesh) {
  Either field = material_choice(mesh.material);
  auto& own = std::get<Object>(field.options.back());
  own.open_for_tracks = [&mesh, open = own.open] {
    if (mesh.material) return open();
    mesh.material_tracks.resize(1);
    return edit_keys(mesh.material_tracks.front());
  };
  return field;
}

List edits_of(SceneMesh& mesh) {
  List field = list(mesh.edits, [](MaterialEdit& item) { return object("edit", item, edit_keys); });
  field.written_as_object = true;
  field.has_foreign_names = true;
  return field;
}

Either name_or_index(std::optional<NameOrIndex>& member) {
  const auto set_index = [&member](std::span<const double> index) { member = static_cast<int>(index[0]); };
  return {{Text{.set = [&member](const std::string& name) { member = name; }, .takes_numbers = false},
           Numbers{Form::whole, kCount, set_index, unset<std::vector<double>>}}};
}

Either hidden_parts_of(SceneMesh& mesh) {
  return {{list(mesh.hidden_parts, text),
           Text{[&mesh](const std::string& name) { mesh.hidden_parts = {name}; }}}};
}

Either point_size_of(SceneMesh& mesh) {
  Numbers pixels = number(mesh.point_size, kStrokeWidth);
  pixels.set = [&mesh](std::span<const double> size) {
    mesh.point_size = size[0];
    mesh.sizes_points = false;
  };
  return {
      {pixels, Choice{"auto", [&mesh](size_t) { mesh.sizes_points = true; }, unset<std::optional<size_t>>}}};
}

List children_of(SceneMesh& mesh) {
  List field = mesh_list(mesh.children);
  field.resize = [&mesh](size_t size) { mesh.children.resize(size, default_child(mesh)); };
  return field;
}

KeyTable mesh_keys(SceneMesh& mesh) {
  return {
      {
          {"name", text(mesh.name), "Names the mesh in --set, in tracks and in the legend of --ids."},
          {"file", path(mesh.file), "A model or a point cloud, of any format.", {.excludes = "shape"}},
          {"shape", choice(mesh.shape, "cube sphere cylinder cone torus plane"),
           "A built-in shape, within -1 to 1. With neither file nor shape, the mesh is a group."},
          {"material", material_of(mesh),
           "A name from materials, or a material. Default: the parent's, or else the file's own."},
          {"edit", edits_of(mesh),
           "Changes some keys of the file's materials, by name, and keeps the rest. * is all, and comes "
           "first."},
          {"variant", name_or_index(mesh.variant),
           "The name or index of one of a glTF file's material variants."},
          {"hide", hidden_parts_of(mesh), "Names of the file's parts to leave out, with all below them."},
          {"file_lights", flag(mesh.file_lights), "False ignores the file's lights."},
          {"clip", name_or_index(mesh.clip),
           R"(The name or index of one of the file's animations, or "all". Default: its default pose.)"},
          {"time", number(mesh.time), "Seconds into the clip at frame 0. Clips loop."},
          {"up", choice(mesh.up, "x y z"),
           "The axis that is up in the file. Default: the format's, such as y for glTF and z for STL."},
          {"fit", fit_of(mesh), "Centres the model and scales its longest side to this length; true is 2."},
          {"scale", numbers(mesh.scale, Form::triple), "Applied first."},
          {"rotation", rotation_of(mesh), "Applied second: degrees about X, then Y, then Z, or one turn."},
          {"position", vector(mesh.position), "Applied last."},
          {"matrix",
           numbers(mesh.matrix, Form::matrix),
           "An affine transform, column by column.",
           {.excludes = "scale rotation position"}},
          {"visible", flag(mesh.visible), "False hides the mesh, its shadow and its children."},
          {"cast_shadows", flag(mesh.cast_shadows), "Whether it blocks lights that have shadows."},
          {"normals", choice(mesh.normals, "auto smooth flat"),
           "auto takes the file's, or else smooths up to a crease of 40 degrees."},
          {"shading", choice(mesh.shading, "phong gouraud"), "Lighting at each pixel, or at each vertex."},
          {"draw", choice(mesh.draw, "solid wireframe points"), "Draws faces, edges or vertices."},
          {"line_width", number(mesh.line_width, kStrokeWidth), "In pixels."},
          {"point_size", point_size_of(mesh), "In pixels. auto sizes each point to meet its neighbours."},
          {"point_shape", choice(mesh.point_shape, "square round"), "A round point's size is its diameter."},
          {"depth_shading", number(mesh.depth_shading, {.min = 0, .max = 8}),
           "How strongly points with no normals are shaded by their depth. 1 suits most."},
          {"cull", choice(mesh.cull, "none back front"),
           "The faces to leave out. Default: none, or back for a single-sided glTF material."},
          {"front_face", choice(mesh.front_face, "ccw cw"), "The winding of a front face."},
          {"spin", object("spin", mesh.spin, spin_keys), "Turns the mesh in place over a sequence."},
          {"orbit", object("orbit", mesh.orbit, orbit_keys), "Carries it round an axis over a sequence."},
          {"children", children_of(mesh), "Meshes that are placed relative to this one."},
      },
      rules_of(mesh)};
}

}  // namespace

KeyTable orbit_keys(Turning& turning) {
  KeyTable table = spin_keys(turning);
  table.keys.push_back({"center", vector(turning.center), "A point on the axis."});
  return table;
}

List mesh_list(std::vector<SceneMesh>& meshes) {
  return list(
      meshes, [](SceneMesh& item) { return object("mesh", item, mesh_keys); }, 0, limits::kMeshes);
}

KeyTable ground_keys(Ground& ground) {
  return {{
              {"material", material_choice(ground.material), "A name from materials, or a material."},
              {"shadow_only", flag(ground.shadow_only), "Draws nothing but the shadows that fall on it."},
              {"opacity", number(ground.opacity, kShare), "Of a full shadow, under shadow_only."},
              {"contact_shadow", flag(ground.contact_shadow),
               "A soft shadow of the sky, which ends inside the picture. It sets shadow_only, and opacity to "
               "0.9."},
          },
          rules_of(ground)};
}

}  // namespace diorama
