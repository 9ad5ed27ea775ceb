#include "backends/gl/programs.h"

#include <fmt/format.h>

#include <array>
#include <string>

#include "backends/gl/context.h"

namespace diorama::gl {
namespace {

constexpr size_t kMostLightsUnrolled = 8;  // more would take longer to compile than they save

// clang-format off
constexpr const char* kPrelude =
#include "embedded/prelude.glsl.inc"
;
constexpr const char* kMeshVertex =
#include "embedded/mesh.vert.inc"
;
constexpr const char* kScreenVertex =
#include "embedded/screen.vert.inc"
;
constexpr std::array kFragmentShaders{  // in the order of Shaders
#include "embedded/mesh.frag.inc"
,
#include "embedded/sky.frag.inc"
,
#include "embedded/unpack_samples.frag.inc"
,
#include "embedded/resolve.frag.inc"
};
// clang-format on

std::string light_loop(const std::vector<int>& kinds) {
  if (kinds.size() > kMostLightsUnrolled) {
    int any = 0;
    int all = ~0;
    for (const int kind : kinds) {
      any |= kind;
      all &= kind;
    }
    return fmt::format(
        "for (int index = 0; index < {}; ++index) {{ int kind = lights[index].kind & {} | {}; statement; }}",
        kinds.size(), any & ~all, all);
  }
  std::string unrolled;
  for (size_t index = 0; index < kinds.size(); ++index) {
    unrolled +=
        fmt::format("{{ const int index = {}; const int kind = {}; statement; }} ", index, kinds[index]);
  }
  return unrolled;
}

// The slots' names, which of them the variant has, and a sampler for each of those. GLSL 3.30 indexes
// samplers with constants only, so sample_map is a chain that folds away where it is called.
std::string map_declarations(const std::vector<VariantMap>& maps) {
  std::string text = fmt::format("const int kMapCount = {};\n", kMapSlots.size());
  for (const MapSlotInfo& info : kMapSlots)
    text += fmt::format("const int {} = {};\n", info.constant, int{info.slot});
  std::array<int, kMapCount> uv_sets{};
  std::string chain;
  for (const VariantMap& map : maps) {
    uv_sets[map.slot] = map.second_uvs ? 2 : 1;
    text += fmt::format("uniform sampler2D map_{};\n", int{map.slot});
    chain += fmt::format("if (slot == {0}) return textureLod(map_{0}, uv, lod);\n", int{map.slot});
  }
  text += fmt::format("const int map_uv_sets[kMapCount] = int[]({});\n", fmt::join(uv_sets, ", "));
  return text +
         fmt::format("vec4 sample_map(int slot, vec2 uv, float lod) {{\n{}return vec4(1.0);\n}}\n", chain);
}

std::string constants(const Variant& variant) {
  std::string text = "#version 330 core\n";
  if (variant.shaders == Shaders::mesh && variant.multisampled)
    text += "#extension GL_ARB_sample_shading : enable\n";
  const auto define = [&](std::string_view name, const auto& value) {
    text += fmt::format("#define {} {}\n", name, value);
  };
  const auto declare = [&](std::string_view name, const auto& value) {
    text += fmt::format("const {} = {};\n", name, value);
  };
  declare("int purpose", static_cast<int>(variant.purpose));
  declare("bool cuts_out", variant.cuts_out);
  declare("bool skips_glass", variant.skips_glass);
  declare("bool blends", variant.blends);
  declare("int samples", variant.samples);
  declare("int grid", variant.grid);
  define("MULTISAMPLED", int{variant.multisampled});
  define("MATERIAL_FEATURES", fmt::format("{}", fmt::join(fields_of(variant.features), ", ")));
  define("FRAME_FEATURES", fmt::format("{}", fmt::join(fields_of(variant.frame_features), ", ")));
  define("FOR_EACH_LIGHT(statement)", light_loop(variant.light_kinds));
  return text + map_declarations(variant.maps);
}

// The two functions are those for shaders, or those for programs.
void check_status(GLuint object, GLenum status, PFNGLGETSHADERIVPROC get, PFNGLGETSHADERINFOLOGPROC get_log) {
  GLint succeeded = 0;
  get(object, status, &succeeded);
  if (succeeded) return;
  std::array<char, 2048> log{};
  get_log(object, log.size(), nullptr, log.data());
  fail_backend(
      fmt::format("the OpenGL driver refused a shader; use --backend software. It said: {}", log.data()));
}

ShaderObject compile(GLenum stage, const std::string& header, const char* body) {
  ShaderObject shader(glCreateShader(stage));
  const std::array parts{header.c_str(), kPrelude, body};
  glShaderSource(shader, parts.size(), parts.data(), nullptr);
  glCompileShader(shader);
  check_status(shader, GL_COMPILE_STATUS, glGetShaderiv, glGetShaderInfoLog);
  return shader;
}

void assign_bindings(GLuint program, const Variant& variant) {
  for (const auto& [name, binding] : {std::pair{"SceneUniforms", scene_binding},
                                      {"MaterialUniforms", material_binding},
                                      {"LightUniforms", light_binding},
                                      {"ViewUniforms", view_binding}}) {
    const GLuint block = glGetUniformBlockIndex(program, name);
    if (block != GL_INVALID_INDEX) glUniformBlockBinding(program, block, binding);
  }
  glUseProgram(program);
  const auto assign = [&](const std::string& name, int unit) {
    glUniform1i(glGetUniformLocation(program, name.c_str()), unit);
  };
  int unit = kFirstMapUnit;
  for (const VariantMap& map : variant.maps) assign(fmt::format("map_{}", int{map.slot}), unit++);
  for (int table = 0; table < shader::kTableCount; ++table)
    assign(fmt::format("tables[{}]", table), kFirstTableUnit + table);
  assign("shadow_atlas", kShadowUnit);
  assign("backdrop", kBackdropUnit);
  assign("radiance", kRadianceUnit);
}

ProgramObject link(const Variant& variant) {
  const std::string header = constants(variant);
  const ShaderObject vertex =
      compile(GL_VERTEX_SHADER, header, variant.shaders == Shaders::mesh ? kMeshVertex : kScreenVertex);
  const ShaderObject fragment =
      compile(GL_FRAGMENT_SHADER, header, kFragmentShaders[static_cast<int>(variant.shaders)]);
  ProgramObject program(glCreateProgram());
  glAttachShader(program, vertex);
  glAttachShader(program, fragment);
  glLinkProgram(program);
  check_status(program, GL_LINK_STATUS, glGetProgramiv, glGetProgramInfoLog);
  assign_bindings(program, variant);
  return program;
}

}  // namespace

void Programs::use(const Variant& variant, float cutoff) {
  auto found = programs_.find(variant);
  if (found == programs_.end()) found = programs_.emplace(variant, link(variant)).first;
  glUseProgram(found->second);
  if (variant.cuts_out) glUniform1f(glGetUniformLocation(found->second, "cutoff"), cutoff);
}

}  // namespace diorama::gl
