// What one light adds to a surface. docs/lighting.md has the equations.

// A point to be lit, with its material's maps applied. Directions are unit vectors.
struct ShadingPoint {
  Vec3 position;
  Vec3 view;
  Vec3 normal;
  Vec3 facing;      // the face's own normal, on the side that is seen; only where the frame has shadows
  Vec3 side;        // see side_of; only where the frame has occlusion
  Real cone_angle;  // radians that reflections sweep across one pixel
  Vec3 base;
  Vec3 emissive;
  Vec3 specular;
  Real metallic;
  Real roughness;
  Real occlusion;
};

// Sums over lights, before the material's colours. A shadow catcher sums the light that is held
// back in `specular`, and all of it in `diffuse`.
struct Lighting {
  Vec3 diffuse;
  Vec3 specular;
};

// Keeps the highlight of a light with no size finite.
SHADER_CONST float kLeastRoughness = 0.03f;

SHADER_FN Real cone(In(LightBlock) light, int kind, Vec3 to_light) {
  Real measure = dot(to_light, light.backward);
  if ((kind & kLinearEdge) != 0) {
    Vec3 across = cross(to_light, light.backward);
    measure = atan(sqrt(dot(across, across)), measure);
  }
  Real t = saturate((measure - light.cone_offset) * light.cone_scale);
  if ((kind & kLinearEdge) != 0) return t;
  if ((kind & kQuadraticEdge) != 0) return t * t;
  if ((kind & kBrightEdge) != 0) t = sqrt(t);
  return t * t * (3.0f - 2.0f * t);
}

SHADER_FN Real phong_highlight(In(ShadingPoint) point, Vec3 to_light, Real n_dot_l) {
  Real alignment;
  if (features.half_vector) {
    alignment = dot(point.normal, unit(to_light + point.view));
  } else {
    alignment = 2.0f * n_dot_l * dot(point.normal, point.view) - dot(to_light, point.view);
  }
  Mask shows = alignment > material.least_alignment;
  if (!worth_shading(shows)) return 0.0f;
  return select(shows, pow(max(alignment, 1e-20f), material.shininess), 0.0f);
}

// How a light meets a point, before shadows.
struct Incidence {
  Vec3 to_light;
  Real falloff;  // with distance
  Real window;   // of its range and its cone
};

SHADER_FN Incidence incidence(In(LightBlock) light, int kind, Vec3 position) {
  Incidence result;
  result.to_light = Vec3(light.backward);
  result.falloff = 1.0f;
  result.window = 1.0f;
  if ((kind & kPosition) == 0) return result;

  Vec3 offset = light.position - position;
  Real squared = max(dot(offset, offset), 1e-20f);
  Real nearness = inversesqrt(squared);
  result.to_light = offset * nearness;
  result.falloff = square(nearness);
  if ((kind & kAttenuation) != 0) {
    result.falloff =
        1.0f / (light.attenuation.x + (light.attenuation.y * nearness + light.attenuation.z) * squared);
  }
  if ((kind & kRange) != 0) result.window = max(1.0f - square(squared * light.inverse_range_squared), 0.0f);
  if ((kind & kSquaredRange) != 0) result.window = square(result.window);
  if ((kind & kCone) != 0) result.window = result.window * cone(light, kind, result.to_light);
  return result;
}

SHADER_FN Lighting add_light(Lighting sum, In(LightBlock) light, int kind, In(ShadingPoint) point) {
  if (features.shadow_catcher && (kind & kShadowMap) == 0) return sum;
  Incidence incident = incidence(light, kind, point.position);
  Vec3 to_light = incident.to_light;
  Real falloff = incident.falloff;
  Real window = incident.window;
  Real n_dot_l = max(dot(point.normal, to_light), 0.0f);
  Mask reached = n_dot_l * window > 0.0f;
  if (!features.shadow_catcher && !worth_shading(reached)) return sum;

  Real open = 1.0f;
  if (frame_features.shadows && (kind & kShadowMap) != 0)
    open = shadow(light, kind, point.position, point.facing, reached);
  Real arriving = falloff * window * open;
  Real diffuse = arriving * n_dot_l;
  Vec3 specular;
  if (features.shadow_catcher) {
    sum.diffuse = sum.diffuse + light.color * (falloff * n_dot_l);
    sum.specular = sum.specular + light.color * (falloff * n_dot_l * window * (1.0f - open));
    return sum;
  }
  if (features.pbr) {
    Vec3 half_vector = unit(to_light + point.view);
    Real grazing = schlick(dot(point.view, half_vector));
    Real alpha2 = square(square(max(point.roughness, kLeastRoughness)));
    Real lobe = ggx_distribution(point.normal, half_vector, alpha2) *
                ggx_visibility(n_dot_l, abs(dot(point.normal, point.view)), alpha2);
    specular = mix(point.specular, Vec3(1.0f), grazing) * select(reached, lobe * diffuse, 0.0f);
    diffuse = diffuse * (1.0f - kDielectricReflectance) * (1.0f - grazing);
  } else {
    specular = Vec3(select(reached, arriving * phong_highlight(point, to_light, n_dot_l), 0.0f));
  }
  vec3 color = (kind & kWhite) != 0 ? vec3(light.color.x) : light.color;
  sum.diffuse = sum.diffuse + color * select(reached, diffuse, 0.0f);
  sum.specular = sum.specular + ((kind & kSpecularColor) != 0 ? light.specular_color : color) * specular;
  return sum;
}

SHADER_FN Lighting gather_lights(In(ShadingPoint) point) {
  Lighting sum;
  sum.diffuse = Vec3(0.0f);
  sum.specular = Vec3(0.0f);
  FOR_EACH_LIGHT(sum = add_light(sum, lights[index], kind, point));
  return sum;
}
