#include "shaders/gl/samples.glsl"

out vec4 result;

// Lays samples side by side, where blending can add up passes: OpenGL 3.3 cannot write a single
// sample. Every pass has the same coverage, which counts once.
void main() {
  ivec2 at = ivec2(gl_FragCoord.xy);
  result = radiance_at(ivec2(at.x / samples, at.y), at.x % samples) * vec4(1.0, 1.0, 1.0, scene.emission);
}
