// FBX, COLLADA and the older exchange formats, through assimp.
#include <assimp/MemoryIOWrapper.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>

#include <assimp/IOSystem.hpp>
#include <assimp/Importer.hpp>
#include <map>
#include <set>
#include <span>

#include "importers/assimp_materials.h"
#include "importers/importer.h"

namespace diorama::imported {
namespace {

// assimp turns FBX's pivots into nodes of their own: NAME_$AssimpFbx$_PreRotation, above NAME.
constexpr std::string_view kPivotMark = "_$AssimpFbx$_";

// The only way by which assimp reaches files.
class FetchedFiles : public Assimp::IOSystem {
 public:
  FetchedFiles(File model, const FetchFile& fetch) : fetch_(fetch) {
    const std::string name = model.name;
    files_[name] = std::move(model);
  }

  bool Exists(const char* path) const override { return !file(path).name.empty(); }
  char getOsSeparator() const override { return '/'; }
  void Close(Assimp::IOStream* stream) override { delete stream; }

  Assimp::IOStream* Open(const char* path, const char* /*mode*/) override {
    const File& found = file(path);
    if (found.name.empty()) return nullptr;
    return new Assimp::MemoryIOStream(reinterpret_cast<const uint8_t*>(found.bytes.data()),
                                      found.bytes.size());
  }

 private:
  const File& file(const std::string& path) const {
    const auto [known, is_new] = files_.try_emplace(path);
    if (is_new) known->second = fetch_(path);
    return known->second;
  }

  const FetchFile& fetch_;
  mutable std::map<std::string, File> files_;
};

glm::vec3 to_glm(const aiVector3D& v) { return {v.x, v.y, v.z}; }
glm::vec4 to_glm(const aiColor4D& c) { return {c.r, c.g, c.b, c.a}; }
glm::vec4 to_glm(const aiQuaternion& q) { return {q.x, q.y, q.z, q.w}; }
glm::dmat4 to_glm(const aiMatrix4x4& m) {
  return {m.a1, m.b1, m.c1, m.d1, m.a2, m.b2, m.c2, m.d2, m.a3, m.b3, m.c3, m.d3, m.a4, m.b4, m.c4, m.d4};
}

template <class To, class From>
void copy_values(const From* values, unsigned count, std::vector<To>& list) {
  for (unsigned i = 0; values != nullptr && i < count; ++i) list.emplace_back(to_glm(values[i]));
}

// From the file's axes and unit to Y up and metres. assimp does this itself only from release 5.3 on.
glm::dmat4 fbx_root_transform(const aiScene& scene) {
  if (scene.mMetaData == nullptr) return glm::dmat4(1);
  glm::dmat3 axes(0);
  int row = 0;
  for (const std::string key : {"CoordAxis", "UpAxis", "FrontAxis"}) {
    int32_t axis = row;
    int32_t sign = 1;
    scene.mMetaData->Get(key, axis);
    scene.mMetaData->Get(key + "Sign", sign);
    axes[std::clamp(axis, 0, 2)][row++] = sign < 0 ? -1 : 1;
  }
  float narrow = 1;
  double centimetres = 1;
  if (!scene.mMetaData->Get("UnitScaleFactor", centimetres) &&
      scene.mMetaData->Get("UnitScaleFactor", narrow))
    centimetres = narrow;
  return {(glm::determinant(axes) != 0 ? axes : glm::dmat3(1)) * (centimetres > 0 ? centimetres / 100 : 1)};
}

// A Model keeps the file's axes and says which is up. So a root that turns Z to Y is turned back.
bool take_z_up(glm::dmat4& root) {
  const double scale = root[0][0];
  const glm::dmat4 turn{1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1};
  if (!(scale > 0) || glm::dmat3(root) != glm::dmat3(turn) * scale) return false;
  root = glm::transpose(turn) * root;
  return true;
}

// From an animation's ticks to seconds. Keys before 0 would never be played, so such a clip is moved.
class Clock {
 public:
  explicit Clock(const aiAnimation& animation) {
    if (animation.mTicksPerSecond > 0) rate_ = animation.mTicksPerSecond;
    const auto note = [&](const auto* keys, unsigned count) {
      start_ = count > 0 ? std::min(start_, keys->mTime) : start_;
    };
    for (const aiNodeAnim* channel : std::span(animation.mChannels, animation.mNumChannels)) {
      note(channel->mPositionKeys, channel->mNumPositionKeys);
      note(channel->mRotationKeys, channel->mNumRotationKeys);
      note(channel->mScalingKeys, channel->mNumScalingKeys);
    }
    for (const aiMeshMorphAnim* channel :
         std::span(animation.mMorphMeshChannels, animation.mNumMorphMeshChannels))
      note(channel->mKeys, channel->mNumKeys);
  }

  float seconds(double ticks) const { return static_cast<float>((ticks - start_) / rate_); }

 private:
  double rate_ = 25;  // where the file states none
  double start_ = 0;
};

class SceneConverter {
 public:
  explicit SceneConverter(const aiScene& source) : source_(source) {}

  Scene convert() {
    add_nodes();
    for (const aiTexture* texture : std::span(source_.mTextures, source_.mNumTextures))
      scene_.images.push_back(convert_image(*texture));
    for (const aiMaterial* material : std::span(source_.mMaterials, source_.mNumMaterials)) {
      MaterialConverter converter(source_, *material);
      scene_.materials.push_back(converter.convert());
      second_uv_sets_.push_back(converter.second_uv_set());
      if (converter.has_turned_map())
        warnings_.insert("the rotation of a texture is not supported; drawing without it");
    }
    for (const aiMesh* mesh : std::span(source_.mMeshes, source_.mNumMeshes))
      scene_.meshes.push_back(convert_mesh(*mesh));
    for (const aiAnimation* animation : std::span(source_.mAnimations, source_.mNumAnimations))
      add_clip(*animation);
    scene_.warnings.assign(warnings_.begin(), warnings_.end());
    return std::move(scene_);
  }

 private:
  void add_nodes() {
    std::vector<std::pair<const aiNode*, int32_t>> pending{{source_.mRootNode, -1}};
    while (!pending.empty()) {
      const auto [node, parent] = pending.back();
      pending.pop_back();
      const auto index = static_cast<int32_t>(scene_.nodes.size());
      scene_.nodes.push_back({node->mName.C_Str(),
                              parent,
                              to_glm(node->mTransformation),
                              {node->mMeshes, node->mMeshes + node->mNumMeshes}});
      by_name_.emplace(node->mName.C_Str(), index);
      for (unsigned child = node->mNumChildren; child-- > 0;)
        pending.emplace_back(node->mChildren[child], index);
    }
  }

  std::optional<uint32_t> node_named(const std::string& name) const {
    const auto found = by_name_.find(name);
    return found == by_name_.end() ? std::nullopt : std::optional(found->second);
  }

  Mesh convert_mesh(const aiMesh& stated) {
    Mesh mesh{stated.mMaterialIndex};
    const unsigned count = stated.mNumVertices;
    copy_values(stated.mVertices, count, mesh.positions);
    copy_values(stated.mNormals, count, mesh.normals);
    copy_values(stated.mColors[0], count, mesh.colors);
    copy_values(stated.mTextureCoords[0], count, mesh.uvs);
    const unsigned second = second_uv_sets_.at(stated.mMaterialIndex);
    if (second > 0 && stated.HasTextureCoords(second))
      copy_values(stated.mTextureCoords[second], count, mesh.second_uvs);
    for (const aiFace& face : std::span(stated.mFaces, stated.mNumFaces)) {
      mesh.corners.insert(mesh.corners.end(), face.mIndices, face.mIndices + face.mNumIndices);
      mesh.face_sizes.push_back(face.mNumIndices);
    }
    for (const aiBone* bone : std::span(stated.mBones, stated.mNumBones)) add_bone(*bone, mesh);
    for (const aiAnimMesh* target : std::span(stated.mAnimMeshes, stated.mNumAnimMeshes)) {
      Morph& morph = mesh.morphs.emplace_back();
      if (target->mNumVertices != count) continue;
      copy_values(target->mVertices, count, morph.positions);
      if (stated.HasNormals()) copy_values(target->mNormals, count, morph.normals);
      for (size_t i = 0; i < morph.positions.size(); ++i) morph.positions[i] -= to_glm(stated.mVertices[i]);
      for (size_t i = 0; i < morph.normals.size(); ++i) morph.normals[i] -= mesh.normals[i];
    }
    return mesh;
  }

  void add_bone(const aiBone& stated, Mesh& mesh) {
    const std::optional<uint32_t> node = node_named(stated.mName.C_Str());
    if (!node) {
      warnings_.insert("a skin names a bone that is not there; drawing without it");
      return;
    }
    Bone& bone = mesh.bones.emplace_back(Bone{*node, to_glm(stated.mOffsetMatrix)});
    for (const aiVertexWeight& weight : std::span(stated.mWeights, stated.mNumWeights))
      bone.weights.push_back({weight.mVertexId, weight.mWeight});
  }

  template <class Key>
  static void add_track(Clip& clip, uint32_t node, Track::Property property, std::span<Key> keys,
                        const Clock& clock) {
    if (keys.empty()) return;
    Track& track = clip.tracks.emplace_back(Track{node, property});
    for (const Key& key : keys) {
      track.times.push_back(clock.seconds(key.mTime));
      const auto value = to_glm(key.mValue);
      for (int i = 0; i < value.length(); ++i) track.values.push_back(value[i]);
    }
  }

  // Where a joint has a pre-rotation, assimp 5.2 splits it into pivot nodes, but gives the joint itself keys
  // for the whole transform. The pivots would then count twice, so the clip holds them at identity.
  void cancel_pivots(uint32_t joint, Clip& clip) const {
    const std::string prefix = scene_.nodes[joint].name + std::string(kPivotMark);
    for (int32_t at = scene_.nodes[joint].parent; at >= 0 && scene_.nodes[at].name.starts_with(prefix);
         at = scene_.nodes[at].parent) {
      if (scene_.nodes[at].name.substr(prefix.size()).starts_with("Geometric")) continue;
      const auto node = static_cast<uint32_t>(at);
      clip.tracks.push_back({node, Track::translation, {0}, {0, 0, 0}});
      clip.tracks.push_back({node, Track::rotation, {0}, {0, 0, 0, 1}});
      clip.tracks.push_back({node, Track::scale, {0}, {1, 1, 1}});
    }
  }

  // FBX's channels are named NODE*INDEX.
  void add_morph_track(const aiMeshMorphAnim& channel, const Clock& clock, Clip& clip) const {
    const std::string name = channel.mName.C_Str();
    std::optional<uint32_t> node = node_named(name);
    if (!node) node = node_named(name.substr(0, name.rfind('*')));
    size_t width = 0;
    for (size_t i = 0; node && i < scene_.nodes[*node].meshes.size(); ++i)
      width = std::max(width, scene_.meshes.at(scene_.nodes[*node].meshes[i]).morphs.size());
    if (width == 0 || channel.mNumKeys == 0) return;
    Track& track = clip.tracks.emplace_back(Track{*node, Track::weights});
    std::vector<float> weights(width);  // a key may leave some as they were
    for (const aiMeshMorphKey& key : std::span(channel.mKeys, channel.mNumKeys)) {
      for (unsigned i = 0; i < key.mNumValuesAndWeights; ++i) {
        if (key.mValues[i] < width) weights[key.mValues[i]] = static_cast<float>(key.mWeights[i]);
      }
      track.times.push_back(clock.seconds(key.mTime));
      track.values.insert(track.values.end(), weights.begin(), weights.end());
    }
  }

  void add_clip(const aiAnimation& animation) {
    const Clock clock(animation);
    Clip clip{animation.mName.C_Str()};
    for (const aiNodeAnim* channel : std::span(animation.mChannels, animation.mNumChannels)) {
      const std::optional<uint32_t> node = node_named(channel->mNodeName.C_Str());
      if (!node) continue;
      cancel_pivots(*node, clip);
      add_track(clip, *node, Track::translation, std::span(channel->mPositionKeys, channel->mNumPositionKeys),
                clock);
      add_track(clip, *node, Track::rotation, std::span(channel->mRotationKeys, channel->mNumRotationKeys),
                clock);
      add_track(clip, *node, Track::scale, std::span(channel->mScalingKeys, channel->mNumScalingKeys), clock);
    }
    for (const aiMeshMorphAnim* channel :
         std::span(animation.mMorphMeshChannels, animation.mNumMorphMeshChannels))
      add_morph_track(*channel, clock, clip);
    // 3DS and LightWave give still models one key.
    if (std::ranges::any_of(clip.tracks, [](const Track& track) { return track.times.size() > 1; }))
      scene_.clips.push_back(std::move(clip));
  }

  const aiScene& source_;
  Scene scene_;
  std::map<std::string, uint32_t> by_name_;
  std::vector<unsigned> second_uv_sets_;  // one a material
  std::set<std::string> warnings_;
};

// Names that assimp made up stand for nothing that the user knows.
void clear_made_up_names(Scene& scene) {
  for (Node& node : scene.nodes) {
    const bool is_made_up = node.name.find(kPivotMark) != std::string::npos || node.name.starts_with('$') ||
                            node.name.starts_with('<') || (node.parent < 0 && node.name == "RootNode");
    if (is_made_up) node.name.clear();
  }
}

}  // namespace

Scene import_model(File model, const FetchFile& fetch) {
  const std::string name = model.name;
  if (model.bytes.starts_with("Kaydara FBX Binary   \x1A"))
    throw std::runtime_error("it was saved as text, which made spaces of its zero bytes");
  Assimp::Importer importer;
  importer.SetIOHandler(new FetchedFiles(std::move(model), fetch));
  importer.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
  const aiScene* source = importer.ReadFile(name, aiProcess_GenUVCoords);
  if (source == nullptr || source->mRootNode == nullptr) throw std::runtime_error(importer.GetErrorString());

  Scene scene = SceneConverter(*source).convert();
  if (name.ends_with(".fbx")) scene.nodes[0].local = fbx_root_transform(*source);
  for (Mesh& mesh : name.ends_with(".dxf") ? std::span(scene.meshes) : std::span<Mesh>()) {
    for (glm::vec4& color : mesh.colors) color.a = 1;  // assimp's grey for DXF is 0.6 in alpha too
  }
  scene.is_z_up = take_z_up(scene.nodes[0].local) || name.ends_with(".amf") ? 1 : 0;
  clear_made_up_names(scene);
  return scene;
}

}  // namespace diorama::imported
