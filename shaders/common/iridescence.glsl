// Thin-film interference (Belcour and Barla 2017), as KHR_materials_iridescence states it.

// cos(2 pi x), within 4e-6: the sine's series, about the quarter turn.
SHADER_FN Real cos_turns(Real x) {
  Real t = (0.25f - abs(x - floor(x + 0.5f))) * (2.0f * kPi);
  Real t2 = t * t;
  return t * (1.0f -
              t2 * (1.0f / 6.0f) *
                  (1.0f - t2 * (1.0f / 20.0f) * (1.0f - t2 * (1.0f / 42.0f) * (1.0f - t2 * (1.0f / 72.0f)))));
}

// The Fourier transform of one Gaussian over wave numbers, at a path difference in nanometres.
// `height` and `variance` are scaled by 1e13 and 1e-9, and `centre` is in waves a micrometre.
SHADER_FN Real gaussian_response(Real path, float height, float centre, float variance) {
  const float area = 0.0741849f;  // sqrt(2 pi 1e9) 1e-13, over the 1.0685e-7 that makes Y integrate to 1
  Real fade = exp2(square(path * 1e-3f) * (-4.0f * kPi * kPi * kLog2E * 1e-3f * variance));
  return sqrt(Real(variance)) * (height * area) * cos_turns(path * (1e-3f * centre)) * fade;
}

// How the eye's X, Y and Z respond to the fringes of one path difference.
SHADER_CALL Vec3 fringe_response(Real path) {
  return Vec3(
      gaussian_response(path, 5.4856f, 1.6810f, 4.3278f) + gaussian_response(path, 0.9747f, 2.2399f, 4.5282f),
      gaussian_response(path, 4.4201f, 1.7953f, 9.3046f), gaussian_response(path, 5.2481f, 2.2084f, 6.6121f));
}

SHADER_FN Vec3 rec709_from_xyz(Vec3 color) {
  return Vec3(dot(color, vec3(3.2404542f, -1.5371385f, -0.4985314f)),
              dot(color, vec3(-0.9692660f, 1.8760108f, 0.0415560f)),
              dot(color, vec3(0.0556434f, -0.2040259f, 1.0572252f)));
}

// A film under air, as one ray meets it. What lies under it plays no part yet.
struct Film {
  Real top;      // the share that its upper face reflects
  Real grazing;  // Schlick's weight at its lower face
  Vec3 first;    // the responses to one and to two round trips
  Vec3 second;
};

SHADER_FN Film thin_film(Real n_dot_v, Real thickness) {
  float ior = material.layers.iridescence_ior;
  Real inside = sqrt(1.0f - (1.0f - square(n_dot_v)) / (ior * ior));
  Real path = thickness * inside * (2.0f * ior);
  Film film;
  film.top = mix(square((ior - 1.0f) / (ior + 1.0f)), Real(1.0f), schlick(n_dot_v));
  film.grazing = schlick(inside);
  film.first = fringe_response(path);
  film.second = fringe_response(2.0f * path);
  return film;
}

// Fresnel's amplitude from the film into a base, head on. Its sign is the shift of phase.
SHADER_FN Real base_amplitude(Real reflectance) {
  Real root = sqrt(min(reflectance, 0.9999f));
  Real film = material.layers.iridescence_ior * (1.0f - root);
  return (1.0f + root - film) / (1.0f + root + film);
}

// Airy's sum to the second order, in one channel.
SHADER_FN Real airy_reflectance(In(Film) film, Real amplitude, Real first, Real second) {
  Real bottom = mix(square(amplitude), Real(1.0f), film.grazing);
  Real round_trip = min(max(film.top * bottom, 1e-5f), 0.9999f);
  Real entering = 1.0f - film.top;
  Real returning = square(entering) * bottom / (1.0f - round_trip);
  return saturate(film.top + returning +
                  2.0f * (returning - entering) * (sqrt(round_trip) * first + round_trip * second));
}

// The Fresnel term of the film on a base that would reflect `reflectance` head on.
SHADER_CALL Vec3 film_fresnel(In(Film) film, Vec3 reflectance) {
  Vec3 amplitude =
      Vec3(base_amplitude(reflectance.x), base_amplitude(reflectance.y), base_amplitude(reflectance.z));
  Vec3 first = rec709_from_xyz(Vec3(select(amplitude.x < 0.0f, film.first.x, -film.first.x),
                                    select(amplitude.y < 0.0f, film.first.y, -film.first.y),
                                    select(amplitude.z < 0.0f, film.first.z, -film.first.z)));
  Vec3 second = rec709_from_xyz(film.second);
  return Vec3(airy_reflectance(film, amplitude.x, first.x, second.x),
              airy_reflectance(film, amplitude.y, first.y, second.y),
              airy_reflectance(film, amplitude.z, first.z, second.z));
}
