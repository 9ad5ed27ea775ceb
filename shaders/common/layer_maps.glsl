// A material's layers at one fragment: their factors, times the channels of their maps.

SHADER_CALL Vec4 read_layer_map(int slot, In(Fragment) fragment) { return read_map(slot, fragment); }

SHADER_FN Vec4 map_or_white(int slot, In(Fragment) fragment) {
  if (has_map(slot)) return read_layer_map(slot, fragment);
  return Vec4(vec4(1.0f));
}

SHADER_FN Real transmission_at(In(Fragment) fragment) {
  return material.layers.transmission * map_or_white(kTransmissionMap, fragment).x;
}

// For shadows, which are all or nothing.
SHADER_FN Mask is_mostly_glass(In(Fragment) fragment) {
  Real metallic = material.metallic * map_or_white(kMetallicRoughnessMap, fragment).z;
  return transmission_at(fragment) * (1.0f - metallic) >= kLeastClearTransmission;
}

SHADER_FN void read_body(In(Fragment) fragment, In(ShadingPoint) point, InOut(Layers) layers) {
  layers.diffuse = point.base;
  layers.diffuse_transmission = Vec3(0.0f);
  layers.transmission = Vec3(0.0f);
  layers.thickness = 0.0f;
  Vec3 passing = Vec3(1.0f);
  if (features.volume) {
    layers.thickness = material.layers.thickness * map_or_white(kThicknessMap, fragment).y * fragment.stretch;
    passing = volume_transmittance(layers.thickness);
  }
  if (features.diffuse_transmission) {
    Real share = material.layers.diffuse_transmission * map_or_white(kDiffuseTransmissionMap, fragment).w;
    Vec3 color = material.layers.diffuse_transmission_color *
                 xyz(map_or_white(kDiffuseTransmissionColorMap, fragment));
    layers.diffuse = layers.diffuse * (1.0f - share);
    layers.diffuse_transmission = color * passing * share;
  }
  if (features.transmission) {
    Real share = transmission_at(fragment);
    layers.diffuse = layers.diffuse * (1.0f - share);
    layers.diffuse_transmission = layers.diffuse_transmission * (1.0f - share);
    layers.transmission = point.base * passing * share;
  }
}

SHADER_FN void read_iridescence(In(Fragment) fragment, In(ShadingPoint) point, InOut(Layers) layers) {
  Real thickness = mix(Real(material.layers.thinnest_film), Real(material.layers.thickest_film),
                       map_or_white(kIridescenceThicknessMap, fragment).y);
  layers.iridescence =
      select(thickness > 0.0f, material.layers.iridescence * map_or_white(kIridescenceMap, fragment).x, 0.0f);
  Film film = thin_film(layers.n_dot_v, thickness);
  layers.dielectric_film = film_fresnel(film, layers.reflectance);
  layers.metal_film = film_fresnel(film, point.base);
}

// A mesh with no tangents is brushed round the world's Y axis.
SHADER_FN void read_anisotropy(In(Fragment) fragment, In(ShadingPoint) point, InOut(Layers) layers) {
  Vec2 way = Vec2(1.0f, 0.0f);
  layers.anisotropy = material.layers.anisotropy;
  if (has_map(kAnisotropyMap)) {
    Vec4 texel = read_layer_map(kAnisotropyMap, fragment);
    way = Vec2(2.0f * texel.x - 1.0f, 2.0f * texel.y - 1.0f);
    layers.anisotropy = layers.anisotropy * texel.z;
  }
  vec2 turn = material.layers.anisotropy_turn;
  Vec4 tangent =
      features.tangents ? fragment.tangent : Vec4(fragment.normal.z, 0.0f, -fragment.normal.x, 1.0f);
  Vec3 wanted = along_surface(fragment.normal, tangent, way.x * turn.x - way.y * turn.y,
                              way.x * turn.y + way.y * turn.x);
  Vec3 across = cross(point.normal, wanted);
  // Where that gives no direction, any will do.
  Vec3 spare =
      cross(point.normal, select(abs(point.normal.x) < 0.9f, Vec3(1.0f, 0.0f, 0.0f), Vec3(0.0f, 0.0f, 1.0f)));
  layers.bitangent = unit(select(dot(across, across) > 1e-12f, across, spare));
  layers.tangent = cross(layers.bitangent, point.normal);
}

SHADER_FN void read_sheen(In(Fragment) fragment, InOut(Layers) layers) {
  layers.sheen_color = material.layers.sheen_color * xyz(map_or_white(kSheenColorMap, fragment));
  layers.sheen_roughness = max(material.layers.sheen_roughness * map_or_white(kSheenRoughnessMap, fragment).w,
                               kLeastSheenRoughness);
  layers.under_sheen =
      1.0f - largest(layers.sheen_color) * sheen_albedo(layers.n_dot_v, layers.sheen_roughness);
}

// The coat does not follow the base's normal map.
SHADER_FN void read_clearcoat(In(Fragment) fragment, InOut(Layers) layers) {
  layers.clearcoat_normal =
      mapped_normal(kClearcoatNormalMap, material.layers.clearcoat_normal_scale, fragment);
  layers.clearcoat_roughness =
      material.layers.clearcoat_roughness * map_or_white(kClearcoatRoughnessMap, fragment).y;
  Real grazing = schlick(abs(dot(layers.clearcoat_normal, fragment.view)));
  layers.clearcoat = material.layers.clearcoat * map_or_white(kClearcoatMap, fragment).x *
                     mix(Real(kDielectricReflectance), Real(1.0f), grazing);
}

SHADER_FN void read_layers(In(Fragment) fragment, InOut(ShadingPoint) point, InOut(Layers) layers) {
  if (has_map(kGlossinessMap))
    point.roughness = 1.0f - (1.0f - point.roughness) * read_layer_map(kGlossinessMap, fragment).w;
  layers.n_dot_v = saturate(abs(dot(point.normal, point.view)));
  layers.reflectance =
      min(material.layers.reflectance * xyz(map_or_white(kSpecularTintMap, fragment)), Vec3(1.0f));
  layers.specular_weight = material.layers.specular_weight * map_or_white(kSpecularWeightMap, fragment).w;
  read_body(fragment, point, layers);
  if (features.iridescence) read_iridescence(fragment, point, layers);
  if (features.anisotropy) read_anisotropy(fragment, point, layers);
  if (features.sheen) read_sheen(fragment, layers);
  if (features.clearcoat) read_clearcoat(fragment, layers);
}

// Radiance, and how much of the background it hides.
SHADER_CALL Vec4 shade_layered(In(Fragment) fragment, ShadingPoint point) {
  Layers layers ZEROED;
  read_layers(fragment, point, layers);
  Seen seen = shade_layers(point, layers);
  if (features.transmission) return with_alpha(seen);
  return Vec4(seen.radiance, 1.0f);
}
