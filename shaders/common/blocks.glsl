// The constants that shaders read. Each vec3 is followed by a scalar, and each struct fills whole
// vec4s, so that C++ lays them out as std140 does. Positions are in render space: see View.

// A material's maps. The finish map is the specular or the metallic-roughness one.
const int kBaseMap = 0;
const int kEmissiveMap = 1;
const int kNormalMap = 2;
const int kFinishMap = 3;
const int kOcclusionMap = 4;
const int kMapCount = 5;

// Features: constants of a GL program, and branches that all lanes take in software.
const int kHasMap = 1 << 0;        // shifted left by the map's number
const int kOnSecondUvs = 1 << 5;   // likewise
const int kAnyMap = 31 * kHasMap;  // all five
const int kAnyOnSecondUvs = 31 * kOnSecondUvs;
const int kVertexColors = 1 << 10;
const int kWorldRamp = 1 << 11;
const int kScreenRamp = 1 << 12;
const int kGouraud = 1 << 13;
const int kTintSpecular = 1 << 14;
const int kEmissive = 1 << 15;
const int kPhong = 1 << 16;
const int kHalfVector = 1 << 17;  // with kPhong: Blinn's highlight
const int kMirror = 1 << 18;      // with kPhong: in part
const int kGlass = 1 << 19;
const int kPbr = 1 << 20;
const int kShadowCatcher = 1 << 21;
const int kEnvironment = 1 << 22;
const int kCubeEnvironment = 1 << 23;
const int kBlurredSky = 1 << 24;
const int kShadows = 1 << 25;
const int kNeutralToneMap = 1 << 26;
const int kAcesToneMap = 1 << 27;
const int kSrgbOutput = 1 << 28;
const int kPerspective = 1 << 29;
const int kPhongTints = 1 << 30;                           // `ambient` or `diffuse` is not 1
const int kAnyShading = kPhong | kMirror | kGlass | kPbr;  // with none of them, a surface is unlit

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

// Tables, each filtered within one level.
const int kSkyTable = 0;
const int kGlossTable = 1;
const int kBrdfTable = 2;
const int kTableCount = 3;

// The gloss table stacks latitude-longitude images, each with a border of one texel. Level k of
// kGlossLevels is the environment as roughness k / kGlossLevels reflects it; one more is irradiance.
const int kGlossLevels = 8;
const int kGlossWidest = 256;
const int kGlossNarrowest = 64;
const int kGlossUnclamped = 1024;  // level k is this wide, halved k times, within the two above
const int kIrradianceWidth = 128;  // keeps a sun's terminator sharp
const int kGlossPitch = kGlossWidest / 2 + 2;

const int kBrdfSide = 32;  // sqrt(n.v) across, roughness down, both from 0 to 1 at texel centres
const int kRampColors = 16;
const int kLightsInPass = 64;  // fits the 16 KB that OpenGL promises a uniform block

struct MapBlock {
  vec3 u_row;  // of (u, v, 1); the result's origin is the image's top left
  float width;
  vec3 v_row;
  float height;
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
  vec3 unused;
  float least_alignment;  // below which a highlight is too faint to be worked out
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

struct SceneBlock {
  vec3 ambient;
  float exposure;  // a factor
  vec3 environment_tint;
  float sky_blur;
  vec2 environment_turn;  // cosine and sine
  vec2 sky_size;          // of the image, or of one face
  vec4 background;        // premultiplied
  float sky_last_level;
  float sky_texels_per_radian;
  float pixel_angle;  // in radians; 0 in an orthographic view
  float emission;     // 1, or 0 in a pass that only adds lights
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
