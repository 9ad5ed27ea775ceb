#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "base/file_descriptor.h"
#include "base/text.h"
#include "formats/archive/archives.h"
#include "formats/archive/zip_archive.h"
#include "formats/close2gl/close2gl.h"
#include "formats/gltf/gltf.h"
#include "formats/imported/channel.h"
#include "formats/imported/imported_model.h"
#include "formats/obj/mtl_parser.h"
#include "formats/obj/obj.h"
#include "formats/off/off.h"
#include "formats/ply/ply.h"
#include "formats/points/las.h"
#include "formats/points/pcd.h"
#include "formats/points/point_table.h"
#include "formats/registry.h"
#include "formats/stl/stl.h"
#include "formats/threemf/threemf.h"
#include "image/codecs.h"
#include "image/decode.h"
#include "image/exr_dwa.h"
#include "model/pose.h"
#include "scene/json/reader.h"
#include "scene/json/transforms.h"
#include "support/mesh_contract.h"
#include "support/text_tree.h"

// One libFuzzer program for all parsers. DIORAMA_FUZZ_TARGET names the one to run. Input may be
// refused with an Error; any other exception, and any broken promise, is a finding.
namespace diorama::test {
namespace {

void require(bool holds, std::string_view promise) {
  if (holds) return;
  fmt::print(stderr, "broken promise: {}\n", promise);
  std::abort();
}

// The paths that an input names lead nowhere outside the working folder.
FileAccess confined_files() { return FileAccess("."); }

void fuzz_text(Bytes&& bytes) {
  const std::string shown = printable(view(bytes));
  require(std::ranges::none_of(shown, [](char c) { return static_cast<uint8_t>(c) < ' '; }),
          "no control characters");
  require(printable(shown) == shown, "printable text stays as it is");
  require(fold_name(fold_name(view(bytes))) == fold_name(view(bytes)), "a folded name stays as it is");
  const Bytes text = decode_text(std::move(bytes));
  require(std::ranges::count(text, '\r') == 0, "no carriage returns");
  FileAccess files = confined_files();
  Diagnostics warnings;
  files.find(".", view(text), {}, warnings);
}

void fuzz_scene(Bytes&& bytes) {
  FileAccess files = confined_files();
  Diagnostics warnings;
  read_scene(std::move(bytes), "input", ".", {}, files, warnings);
}

void fuzz_transforms(Bytes&& bytes) {
  Diagnostics warnings;
  for (const SceneView& view : read_transforms(std::move(bytes), "input", warnings))
    require(!view.name.empty() && view.camera.pose, "each view has a name and a pose");
}

void fuzz_mtl(Bytes&& bytes) {
  Diagnostics warnings;
  parse_mtl({"input", view(decode_text(std::move(bytes)))}, warnings);
}

void fuzz_radiance(Bytes&& bytes) {
  if (view(bytes).starts_with("#?")) decode_hdr_image(view(bytes), {});
}

// One chunk of 20x12 pixels, with a channel for each of DWA's three schemes.
void fuzz_dwa(Bytes&& bytes) {
  constexpr std::array<ExrChannel, 5> kChannels = {{{"A"}, {"B"}, {"G"}, {"R"}, {"Z", ExrType::float32}}};
  try {
    require(decompress_dwa(view(bytes), {0, 0, 20, 12}, kChannels).size() == size_t{20} * 12 * 12,
            "every sample");
  } catch (const DamagedExrChunk&) {  // as bad input should
  }
}

void pose_halfway(const Model& model, size_t clip) {
  if (std::ranges::count(model.rig->clips[clip].problems, Severity::error, &Diagnostic::severity) > 0) return;
  const Pose pose(model, std::array{ClipTime{clip, model.clips[clip].duration / 2}});
  for (const RigPart& part : model.rig->parts) {
    if (!part.deformable) continue;
    const MeshDeformer deformer(
        part.deformable, *part.mesh,
        part.deformable->has_own_normals ? PosedNormals::carried : PosedNormals::flat);
    const std::optional<Mesh> mesh = deformer.deformed(pose.deformation(part));
    const std::string_view broken = mesh ? broken_promise(*mesh) : "";
    require(broken.empty(), broken);
  }
}

// read(context) gives a model.
template <class Read>
void fuzz_reader(const Read& read) {
  FileAccess files = confined_files();
  Diagnostics warnings;
  LoadContext context{.files = files, .warnings = warnings, .with_rig = true};
  const Model model = read(context);
  const std::string_view broken = broken_promise(model);
  require(broken.empty(), broken);
  for (size_t clip = 0; model.rig && clip < model.clips.size(); ++clip) pose_halfway(model, clip);
}

template <Format (*Make)()>
void fuzz_model(Bytes&& bytes) {
  model_formats().is_model("input", view(bytes));
  fuzz_reader([&](LoadContext& context) { return Make().read("input", std::move(bytes), context); });
}

// Not zipped, since the checksums would turn nearly every change away.
void fuzz_3mf(Bytes&& bytes) {
  fuzz_reader(
      [&](LoadContext& context) { return read_3mf_package(TextTree(view(bytes)), "input", context); });
}

// The members are read and not parsed, so that no importer is started.
void fuzz_zip(Bytes&& bytes) {
  ZipArchive archive("input", std::move(bytes));
  FileAccess files(archive, "input");
  for (const std::string& name : archive.names()) {
    require(!name.starts_with('/') && ("/" + name + "/").find("/../") == std::string::npos,
            "names stay inside");
    const FileHead head = files.read_head(std::filesystem::path("input") / name);
    if (is_zip(view(head.bytes))) archive.open_member(name);
    uint64_t size = 0;
    archive.read_in_pieces(name, [&](std::string_view piece) { size += piece.size(); });
    require(size == head.file_size, "a member has its stated size");
  }
}

void fuzz_gzip(Bytes&& bytes) { gunzip(view(bytes), {"input"}); }

// Our own reader, without stb_image behind it.
void fuzz_png(Bytes&& bytes) {
  ImageSink sink;
  try_decode_png(view(bytes), imaging::fastest_kernels(), sink);
}

// For our code around libtiff.
void fuzz_tiff(Bytes&& bytes) {
  if (view(bytes).starts_with("II*") || view(bytes).starts_with(std::string_view("MM\0*", 4)))
    decode_image(view(bytes), {});
}

// What an importer sends.
void fuzz_imported(Bytes&& bytes) {
  std::array<int, 2> ends{};
  require(socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) == 0, "a socket");
  const FileDescriptor ours(ends[0]);
  const FileDescriptor theirs(ends[1]);
  send(theirs.get(), bytes.data(), bytes.size(), MSG_DONTWAIT);
  imported::Channel channel(ours.get(), [](short /*events*/) { fail_input({}, "it is cut off"); });
  fuzz_reader([&](LoadContext& context) {
    return make_imported_model(channel.receive<imported::Scene>(), {"input"}, context);
  });
}

struct Target {
  std::string_view name;
  void (*run)(Bytes&&);
};

constexpr auto kTargets = std::to_array<Target>({{"text", fuzz_text},
                                                 {"scene", fuzz_scene},
                                                 {"transforms", fuzz_transforms},
                                                 {"obj", fuzz_model<obj_format>},
                                                 {"mtl", fuzz_mtl},
                                                 {"stl", fuzz_model<stl_format>},
                                                 {"ply", fuzz_model<ply_format>},
                                                 {"close2gl", fuzz_model<close2gl_format>},
                                                 {"gltf", fuzz_model<gltf_format>},
                                                 {"3mf", fuzz_3mf},
                                                 {"zip", fuzz_zip},
                                                 {"gzip", fuzz_gzip},
                                                 {"xyz", fuzz_model<xyz_format>},
                                                 {"pcd", fuzz_model<pcd_format>},
                                                 {"las", fuzz_model<las_format>},
                                                 {"imported", fuzz_imported},
                                                 {"off", fuzz_model<off_format>},
                                                 {"png", fuzz_png},
                                                 {"tiff", fuzz_tiff},
                                                 {"radiance", fuzz_radiance},
                                                 {"dwa", fuzz_dwa}});

const Target& chosen_target() {
  const char* name = std::getenv("DIORAMA_FUZZ_TARGET");
  const auto* target = std::ranges::find(kTargets, name != nullptr ? name : "", &Target::name);
  require(target != kTargets.end(), "DIORAMA_FUZZ_TARGET names a target");
  return *target;
}

}  // namespace
}  // namespace diorama::test

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  static const auto& target = diorama::test::chosen_target();
  try {
    target.run(diorama::to_bytes({data, size}));
  } catch (const diorama::Error& error) {
    diorama::test::require(!error.diagnostics().empty(), "an error has a message");
  }
  return 0;
}
