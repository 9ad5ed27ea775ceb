#include "shaders/gl/samples.glsl"

out vec4 result;

// To a pixel of the image, or to one of a backdrop, which stays radiance.
void main() {
  ivec2 first = ivec2(gl_FragCoord.xy) * grid;
  vec4 background = background_at(gl_FragCoord.y * float(grid));
  vec4 sum = vec4(0.0);
  for (int cell = 0; cell < grid * grid; ++cell) {
    for (int index = 0; index < samples; ++index) {
      vec4 layers = radiance_at(first + ivec2(cell % grid, cell / grid), index);
      sum += purpose == kRadiance ? layers : over_background(layers, background);
    }
  }
  vec4 mean = sum / float(grid * grid * samples);
  result = purpose == kRadiance ? mean : stored_pixel(mean);
}
