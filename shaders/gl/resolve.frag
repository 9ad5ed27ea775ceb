#include "shaders/gl/samples.glsl"

out vec4 result;

void main() {
  ivec2 first = ivec2(gl_FragCoord.xy) * grid;
  vec4 sum = vec4(0.0);
  for (int cell = 0; cell < grid * grid; ++cell) {
    for (int index = 0; index < samples; ++index) {
      sum += over_background(radiance_at(first + ivec2(cell % grid, cell / grid), index));
    }
  }
  result = stored_pixel(sum / float(grid * grid * samples));
}
