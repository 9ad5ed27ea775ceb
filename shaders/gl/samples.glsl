// Reads the radiance of a pass. A texture that is not multisampled holds each pixel's samples side by side.
#if MULTISAMPLED
uniform sampler2DMS radiance;
vec4 radiance_at(ivec2 pixel, int index) { return texelFetch(radiance, pixel, index); }
#else
uniform sampler2D radiance;
vec4 radiance_at(ivec2 pixel, int index) { return texelFetch(radiance, ivec2(pixel.x * samples + index, pixel.y), 0); }
#endif
