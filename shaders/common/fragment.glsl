// From a triangle's interpolated attributes to a colour.

SHADER_FN Vec3 ramp_color(In(Fragment) fragment) {
  Vec3 place = fragment.position;
  if (features.screen_ramp) {
    place = Vec3(rays.screen_x + fragment.pixel.x * rays.screen_dx,
                 rays.screen_y + fragment.pixel.y * rays.screen_dy, 0.0f);
  }
  Real along =
      (dot(place, vec3(fragment.ramp_plane)) + fragment.ramp_plane.w) * float(material.ramp_segments);
  Vec3 color = Vec3(vec3(material.ramp[0]));
  for (int segment = 0; segment < material.ramp_segments; ++segment) {
    color = mix(color, Vec3(vec3(material.ramp[segment + 1])), saturate(along - float(segment)));
  }
  return color;
}

// The part of the base colour that even Gouraud shading takes per pixel.
SHADER_FN Vec4 pattern(In(Fragment) fragment) {
  Vec4 color = Vec4(vec4(1.0f));
  if (has_map(kBaseColorMap)) color = read_map(kBaseColorMap, fragment);
  if (features.world_ramp || features.screen_ramp) color = Vec4(xyz(color) * ramp_color(fragment), color.w);
  if (features.depth_shaded) color = Vec4(xyz(color) * depth_shade(fragment.position), color.w);
  return color;
}

SHADER_FN Real opacity(In(Fragment) fragment, Vec4 texel) {
  if (features.uniform_opacity) return Real(material.opacity);
  Real alpha = material.opacity * texel.w;
  if (features.vertex_colors) alpha = alpha * fragment.color.w;
  return saturate(alpha);
}

SHADER_FN Vec3 lit_normal(In(Fragment) fragment) {
  return mapped_normal(kNormalMap, material.normal_scale, fragment);
}

// The material without its maps. `tint` is what multiplies its colour.
SHADER_FN ShadingPoint plain_point(Vec3 position, Vec3 view, Vec3 normal, Vec3 tint) {
  ShadingPoint point;
  point.position = position;
  point.view = view;
  point.normal = normal;
  point.facing = normal;
  point.side = normal;
  point.cone_angle = scene.pixel_angle;
  point.base = material.color * max(tint, Vec3(0.0f));
  point.emissive = Vec3(material.emissive);
  point.specular = Vec3(material.specular);
  point.metallic = material.metallic;
  point.roughness = material.roughness;
  point.occlusion = 1.0f;
  return point;
}

SHADER_FN Vec3 pbr_reflectance(In(ShadingPoint) point) {
  return mix(Vec3(kDielectricReflectance), point.base, point.metallic);
}

SHADER_FN Vec3 towards_eye(Vec3 position) {
  return frame_features.perspective ? -unit(position) : Vec3(-rays.direction);
}

SHADER_CALL Vec3 shade_vertex(Vec3 position, Vec3 normal, Vec4 color) {
  ShadingPoint point =
      plain_point(position, towards_eye(position), normal, features.vertex_colors ? xyz(color) : Vec3(1.0f));
  if (features.pbr) point.specular = pbr_reflectance(point);
  return shade_point(point);
}

// Radiance and opacity under Gouraud shading, from the interpolated results of shade_vertex.
SHADER_FN Vec4 shade_interpolated(In(Fragment) fragment, Vec3 radiance) {
  Vec4 texel = pattern(fragment);
  return Vec4(radiance * xyz(texel), opacity(fragment, texel));
}

// The material's base colour and normal. `texel` is the fragment's pattern.
SHADER_FN ShadingPoint base_point(In(Fragment) fragment, Vec4 texel) {
  Vec3 tint = xyz(texel);
  if (features.vertex_colors) tint = tint * xyz(fragment.color);
  return plain_point(fragment.position, fragment.view, lit_normal(fragment), tint);
}

// Applies the maps that are not those of a layer.
SHADER_FN void read_finish(In(Fragment) fragment, InOut(ShadingPoint) point) {
  if (features.mirror || features.glass || features.pbr)
    point.cone_angle = point.cone_angle + 2.0f * fragment.normal_derivative;
  if (has_map(kEmissiveMap)) point.emissive = point.emissive * xyz(read_map(kEmissiveMap, fragment));
  if (has_map(kSpecularMap)) point.specular = point.specular * xyz(read_map(kSpecularMap, fragment));
  if (has_map(kMetallicRoughnessMap)) {
    Vec4 texel = read_map(kMetallicRoughnessMap, fragment);
    point.roughness = point.roughness * texel.y;
    point.metallic = point.metallic * texel.z;
  }
  if (features.pbr && has_map(kOcclusionMap)) {
    point.occlusion = mix(Real(1.0f), read_map(kOcclusionMap, fragment).x, material.occlusion_strength);
  }
}

// Radiance and opacity.
SHADER_FN Vec4 shade_fragment(In(Fragment) fragment) {
  Vec4 texel = pattern(fragment);
  ShadingPoint point = base_point(fragment, texel);
  if (frame_features.shadows) point.facing = unit(fragment.facing);
  if (frame_features.occlusion) point.side = side_of(fragment.normal, unit(fragment.facing));
  if (features.shadow_catcher) return Vec4(Vec3(0.0f), material.opacity * caught_shadow(point));

  read_finish(fragment, point);
  if (features.layered) {
    Vec4 color = shade_layered(fragment, point);
    if (features.transmission && !features.blended_transmission) return color;
    return Vec4(xyz(color), color.w * opacity(fragment, texel));
  }
  if (features.pbr) point.specular = pbr_reflectance(point);
  return Vec4(shade_point(point), opacity(fragment, texel));
}
