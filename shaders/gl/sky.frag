out vec4 result;

void main() { result = vec4(output_color(shade_sky(gl_FragCoord.xy)), 1.0); }
