// The constants that shaders read. Each vec3 is followed by a scalar, and each struct fills whole
// vec4s, so that C++ lays them out as std140 does. Positions are in render space: see View.

// The map slots, such as kNormalMap and kMapCount, come from src/model/map_slots.h.

// A shader variant: constants of a GL program, and branches that all lanes take in software. These two
// structs hold only bools.
struct MaterialFeatures {
  bool phong;
  bool half_vector;    // with phong: Blinn's highlight
  bool phong_tints;    // with phong: `ambient` or `diffuse` is not 1
  bool tint_specular;  // with phong
  bool mirror;         // with phong: in part
  bool glass;
  bool pbr;
  bool shadow_catcher;
  bool emissive;
  bool gouraud;
  bool vertex_colors;
  bool uniform_opacity;  // the alpha of the texture and the vertices does not count
  bool world_ramp;
  bool screen_ramp;
  bool depth_shaded;    // see depth_shade
  bool floor;           // its occlusion is the floor map's
  bool contact_shadow;  // with shadow_catcher
  bool anisotropic_filter;
  bool maps;        // has_map() of any slot
  bool second_uvs;  // on_second_uvs() of any slot

  bool sided_by_winding;   // see seen_from_behind
  bool grazing_normals;    // likewise
  bool resamples_cut_out;  // see is_kept
  bool tangents;           // the mesh has them, and a normal map or anisotropy reads them

  bool layered;  // with pbr: any of the following, or a specular reflection of its own
  bool transmission;
  bool blended_transmission;  // its opacity counts too
  bool diffuse_transmission;
  bool volume;  // with either kind of transmission
  bool dispersion;
  bool iridescence;
  bool anisotropy;
  bool sheen;
  bool clearcoat;
};

struct FrameFeatures {
  bool environment;
  bool cube_environment;
  bool blurred_sky;
  bool shadows;
  bool occlusion;
  bool sky_shadow;  // the occlusion table is there, and a shadow catcher shows its floor map
  bool gradient;    // in the background
  bool neutral_tone_map;
  bool aces_tone_map;
  bool srgb_output;
  bool perspective;
};

// What a light has.
const int kPosition = 1 << 0;
const int kRange = 1 << 1;
const int kCone = 1 << 2;
const int kLinearEdge = 1 << 3;
const int kBrightEdge = 1 << 4;
const int kQuadraticEdge = 1 << 5;
const int kShadowMap = 1 << 6;
const int kShadowCube = 1 << 7;
const int kSpecularColor = 1 << 8;  // other than its colour
const int kAttenuation = 1 << 9;    // other than the inverse square
const int kSquaredRange = 1 << 10;
const int kWhite = 1 << 11;  // only gl sets it: llvmpipe checks the bounds of each uniform that it reads

// Tables, each filtered within one level.
const int kSkyTable = 0;
const int kPrefilteredTable = 1;
const int kBrdfTable = 2;
const int kOcclusionTable = 3;
const int kTableCount = 4;

// The occlusion table: occlusion.glsl has its layout.
const int kOcclusionWidth = 2048;
const int kFloorSide = 256;
const float kFloorCore = 0.7f;  // the share of the floor map's side whose texels are evenly spaced
const int kBrickSide = 4;       // in cells
const float kLeastLevel = -0.25f;
const float kLevelRange = 1.5f;
const float kLeastSmoothCosine = 0.7f;  // see side_of

// The prefiltered table stacks latitude-longitude images, each with a border of one texel. Level k of
// kSpecularLevels is the environment as roughness k / kSpecularLevels reflects it; one more is irradiance.
const int kSpecularLevels = 8;
const int kPrefilteredWidest = 256;
const int kPrefilteredNarrowest = 64;
const int kPrefilteredUnclamped = 1024;  // level k is this wide, halved k times, within the two above
const int kIrradianceWidth = 128;        // keeps a sun's terminator sharp
const int kPrefilteredPitch = kPrefilteredWidest / 2 + 2;

// The BRDF table stacks square blocks: sqrt(n.v) across, roughness down, both from 0 to 1 at texel centres.
// GGX's lobe is a part that the reflectance multiplies, and a grazing part: see Lobe. A lean, a width or a
// tail is stored over the roughness times its range, and a lean or a mean about 0.5.
const int kBrdfSide = 32;
const int kAlbedoBlock = 0;  // the two parts' albedos, and that of the first's tail
const int kLobeBlock = 1;    // their leans, and the width that they share
const int kSheenBlock = 2;   // its albedo, and its mean towards the eye and along the normal
const float kLeanRange = 4.0f;
const float kWidthRange = 2.0f;
const float kTailRange = 2.0f;

const float kLeastSheenRoughness = 0.07f;    // below it the lobe is narrower than a float resolves
const float kLeastClearTransmission = 0.5f;  // from which a surface casts no shadow
const int kRampColors = 16;
const int kLightsInPass = 64;  // fits the 16 KB that OpenGL promises a uniform block

struct MapBlock {
  vec3 u_row;  // of (u, v, 1); the result's origin is the image's top left
  float width;
  vec3 v_row;
  float height;
};

struct LayerBlock {
  vec3 reflectance;  // of the dielectric, head on; may pass 1 before its map
  float specular_weight;
  vec3 absorption;  // stops in one unit of the world
  float thickness;
  vec3 eta;  // the inverse index of refraction of each channel
  float transmission;
  vec3 diffuse_transmission_color;
  float diffuse_transmission;
  vec3 sheen_color;
  float sheen_roughness;
  float iridescence;
  float iridescence_ior;
  float thinnest_film;  // in nanometres
  float thickest_film;
  vec2 anisotropy_turn;  // cosine and sine
  float anisotropy;
  float transmission_spread;  // the transmitted lobe's alpha over the reflected one's
  float clearcoat;
  float clearcoat_roughness;
  float clearcoat_normal_scale;
  float unused;
};

struct MaterialBlock {
  vec3 color;
  float opacity;
  vec3 emissive;
  float normal_scale;
  vec3 ambient;
  float shininess;
  vec3 diffuse;
  float reflectivity;
  vec3 specular;
  float ior;
  float metallic;
  float roughness;
  float occlusion_strength;
  int ramp_segments;
  int anisotropic_maps;   // a bit for each slot that the anisotropic filter reads
  float most_taps;        // of that filter
  float cut_out_level;    // the last mipmap that keeps a cut-out's coverage
  float least_alignment;  // below which a highlight is too faint to be worked out
  LayerBlock layers;
  MapBlock maps[kMapCount];
  vec4 ramp[kRampColors];
};

struct LightBlock {
  vec3 color;
  int kind;
  vec3 specular_color;
  float inverse_range_squared;
  vec3 position;
  float cone_scale;  // from the cosine, or under kLinearEdge the angle, to 0..1
  vec3 backward;     // against the way the light travels
  float cone_offset;
  vec3 attenuation;
  float shadow_radius;  // of the filter, in texels

  // The shadow's space: unit axes, and the render origin's coordinates on them.
  vec3 shadow_right;
  float shadow_x;
  vec3 shadow_down;
  float shadow_y;
  vec3 shadow_forward;
  float shadow_z;
  vec2 shadow_corner;  // in the atlas; a cube's faces follow in 3 columns and 2 rows
  float shadow_side;
  float shadow_zoom;   // texels a unit; in perspective, at distance 1
  float shadow_depth;  // the map holds this over z; for a directional light, this times -z
  int shadow_quads;    // the filter spans 4 times as many texels
  vec2 unused;
};

struct OcclusionBlock {
  // Of (position, 1): to cells of the grid, and to half widths of the floor map's core.
  vec4 x_row;
  vec4 y_row;
  vec4 z_row;
  vec4 floor_u_row;
  vec4 floor_v_row;
  vec3 bricks;  // along each axis
  float cell;   // its side
  float strength;
  float bounce;
  vec2 unused;
};

struct SceneBlock {
  vec3 ambient;
  float exposure;  // a factor
  vec3 environment_tint;
  float sky_blur;
  vec2 environment_turn;   // cosine and sine
  vec2 sky_size;           // of the image, or of one face
  vec4 background;         // premultiplied; of a gradient, the top row
  vec4 background_change;  // from there to the bottom row
  float sky_last_level;
  float sky_texels_per_radian;
  float pixel_angle;  // in radians; 0 in an orthographic view
  float emission;     // 1, or 0 in a pass that only adds lights

  // Of (position, 1). The first two over the third run from 0 to 1 across the whole image.
  vec4 image_u_row;
  vec4 image_v_row;
  vec4 image_w_row;
  vec2 backdrop_size;
  float backdrop_last_level;
  float world_per_render;  // the inverse of View::scale

  vec4 contact_area;    // the centre and half size, in X and Z, of where a contact shadow is whole
  vec2 image_size;      // in pixels of the output
  float contact_reach;  // how much farther it reaches
  float unused;
  OcclusionBlock occlusion;
};

// The ray of pixel position (x, y) starts at origin + x origin_dx + y origin_dy, and likewise runs
// along `direction`, whose length along the view axis is 1.
struct RayBlock {
  vec3 origin;
  float screen_x;  // (screen_x + x screen_dx, screen_y + y screen_dy) spans 0..1 over the image
  vec3 origin_dx;
  float screen_dx;
  vec3 origin_dy;
  float screen_y;
  vec3 direction;
  float screen_dy;
  vec3 direction_dx;
  float unused_x;
  vec3 direction_dy;
  float unused_y;
};
