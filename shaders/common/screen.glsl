// What depends on a place in the whole image, whichever region of it is being drawn.

// Where a point lies on the image, from 0 to 1.
SHADER_FN Vec2 place_on_image(Vec3 position) {
  Real w = max(dot(position, vec3(scene.image_w_row)) + scene.image_w_row.w, 1e-20f);
  return Vec2((dot(position, vec3(scene.image_u_row)) + scene.image_u_row.w) / w,
              (dot(position, vec3(scene.image_v_row)) + scene.image_v_row.w) / w);
}

// Premultiplied. `y` is in the region's pixels. The image's top and bottom rows get a gradient's own colours.
SHADER_FN Vec4 background_at(Real y) {
  if (!frame_features.gradient) return Vec4(scene.background);
  Real down = (rays.screen_y + y * rays.screen_dy) * scene.image_size.y;
  Real share = saturate(floor(down) / max(Real(scene.image_size.y - 1.0f), 1.0f));
  return Vec4(scene.background) + Vec4(scene.background_change) * share;
}

// 0 in the outermost two pixels, and 1 from an eighth of the image's shorter side in.
SHADER_FN Real border_fade(Real place, float size) {
  float shorter = scene.image_size.x < scene.image_size.y ? scene.image_size.x : scene.image_size.y;
  return smooth_step((min(place, 1.0f - place) * size - 2.0f) * (8.0f / shorter));
}

// Multiplies a contact shadow, so that it ends a little way from the meshes and before the image does.
SHADER_FN Real contact_fade(Vec3 position) {
  Real x = max(abs(position.x - scene.contact_area.x) - scene.contact_area.z, 0.0f);
  Real z = max(abs(position.z - scene.contact_area.y) - scene.contact_area.w, 0.0f);
  Vec2 place = place_on_image(position);
  return smooth_step(1.0f - sqrt(x * x + z * z) / scene.contact_reach) *
         border_fade(place.x, scene.image_size.x) * border_fade(place.y, scene.image_size.y);
}

// For points with no normals. Their occlusion map is a picture that prepare/depth_shading.h makes.
SHADER_FN Real depth_shade(Vec3 position) {
  Vec4 shades = sample_map(kOcclusionMap, place_on_image(position), Real(0.0f));
  Real shade = features.vertex_colors ? shades.x : shades.y;
  return pow(max(shade * shade, 1e-4f), Real(material.occlusion_strength));
}
