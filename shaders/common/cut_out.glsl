// The alpha test of a cut-out.
//
// A mipmap averages alpha, so in a small one thin wires fall below the cutoff and small holes rise above
// it. Past the last level that keeps the coverage, each sample therefore tests a sharp level at a place of
// its own in the pixel: stochastic supersampling, whose mean is the true coverage at any distance.

SHADER_FN Real fraction(Real x) { return x - floor(x); }

// From the pixel's centre, within half a pixel. The four samples are Hammersley points, shifted in each
// pixel by a sequence of irrational steps (Cranley and Patterson 1976) that regions of an image share.
SHADER_FN Vec2 jitter(Vec2 pixel, int index) {
  Real x = pixel.x + floor(Real(rays.screen_x / rays.screen_dx + 0.5f));
  Real y = pixel.y + floor(Real(rays.screen_y / rays.screen_dy + 0.5f));
  float across = 0.25f * float(index);
  float down = 0.5f * float(index & 1) + 0.25f * float(index >> 1);
  return Vec2(fraction(0.41421356f * x + 0.61803399f * y + across) - 0.5f,
              fraction(0.75487767f * x + 0.56984029f * y + down) - 0.5f);
}

SHADER_FN Vec4 resampled_base_color(In(Uv) uv, Vec2 offset) {
  Real level = level_of_detail(material.maps[kBaseColorMap], uv);
  Mask is_far = level > material.cut_out_level;
  Vec2 at = uv.at + uv.dx * select(is_far, offset.x, 0.0f) + uv.dy * select(is_far, offset.y, 0.0f);
  level = select(is_far, max(Real(material.cut_out_level - 1.0f), 0.0f), level);
  return sample_map(kBaseColorMap, place_on_map(material.maps[kBaseColorMap], at), level);
}

// Whether sample `index` of the pixel is drawn. All are alike unless the material `resamples_cut_out`.
SHADER_FN Mask is_kept(In(Fragment) fragment, float cutoff, int index) {
  Vec4 texel;
  if (!features.resamples_cut_out) {
    texel = pattern(fragment);
  } else if (on_second_uvs(kBaseColorMap)) {
    texel = resampled_base_color(fragment.second_uv, jitter(fragment.pixel, index));
  } else {
    texel = resampled_base_color(fragment.uv, jitter(fragment.pixel, index));
  }
  return opacity(fragment, texel) >= cutoff;
}
