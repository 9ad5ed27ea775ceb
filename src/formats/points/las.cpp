#include "formats/points/las.h"

#include <fmt/core.h>

#include <array>

#include "base/binary.h"
#include "base/parallel.h"
#include "formats/common/assembly.h"
#include "formats/points/point_cloud.h"

// Offsets are those of ASPRS's LAS 1.4 specification.
namespace diorama {
namespace {

struct LasRecord {
  size_t size;
  size_t color;  // the offset of red, or 0
};

// By point data record format.
constexpr std::array<LasRecord, 11> kLasRecords{{{20, 0},
                                                 {28, 0},
                                                 {26, 20},
                                                 {34, 28},
                                                 {57, 0},
                                                 {63, 28},
                                                 {30, 0},
                                                 {36, 30},
                                                 {38, 30},
                                                 {59, 0},
                                                 {67, 30}}};

struct LasHeader {
  size_t format, first_point, stride;
  uint64_t count;
  glm::dvec3 scale, offset;
};

LasHeader read_las_header(std::string_view bytes, uint64_t file_size, const Location& where) {
  constexpr size_t kOldSize = 227;
  constexpr size_t kSizeFrom14 = 375;
  if (!bytes.starts_with("LASF"))
    fail_input(where, "it does not begin with \"LASF\", so it is not a LAS point cloud");
  const bool has_long_count = bytes.size() >= kOldSize && bytes[25] >= 4;
  if (bytes.size() < (has_long_count ? kSizeFrom14 : kOldSize))
    fail_input(where, "the file is cut off in its header");
  LasHeader header{load<uint8_t>(&bytes[104]),  load<uint32_t>(&bytes[96]),    load<uint16_t>(&bytes[105]),
                   load<uint32_t>(&bytes[107]), load<glm::dvec3>(&bytes[131]), load<glm::dvec3>(&bytes[155])};
  if (has_long_count && load<uint64_t>(&bytes[247]) > 0) header.count = load<uint64_t>(&bytes[247]);

  if (header.format >= 64)  // LASzip sets one of the top two bits
    fail_input(where,
               "it is a LAZ point cloud, which is not supported; convert it to LAS, with `pdal translate` or "
               "laszip");
  if (header.format >= kLasRecords.size())
    fail_input(where, fmt::format("its points are of format {}, and LAS has formats 0 to 10", header.format));
  if (header.stride < kLasRecords[header.format].size || header.first_point < kOldSize)
    fail_input(where, "the header is damaged: it leaves no room for its points");
  if (!is_finite(header.scale) || !is_finite(header.offset) || header.scale == glm::dvec3(0))
    fail_input(where, "the header is damaged: its scale or offset is not usable");
  check_primitive_count(Primitive::points, header.count, where);
  const uint64_t room = (file_size - std::min<uint64_t>(header.first_point, file_size)) / header.stride;
  if (room < header.count)
    fail_input(where, fmt::format("the file is cut off: its header counts {} points, and it ends after {}",
                                  header.count, room));
  return header;
}

Model read_las(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  const LasHeader header = read_las_header(view(bytes), bytes.size(), {file});
  const size_t color = kLasRecords[header.format].color;
  const int withheld_bit = header.format < 6 ? 0x80 : 0x04;  // such a point counts as deleted
  PointCloud cloud{.positions = Buffer<glm::dvec3>(header.count),
                   .colors = Buffer<glm::vec4>(color > 0 ? header.count : 0),
                   .intensities = Buffer<float>(header.count),
                   .declared_color_range = 65535,
                   .up = UpAxis::z};
  Buffer<uint8_t> is_kept(header.count);
  for_each_index(header.count, [&](size_t i) {
    const char* record = &bytes[header.first_point + i * header.stride];
    cloud.positions[i] = glm::dvec3(load<glm::ivec3>(record)) * header.scale + header.offset;
    cloud.intensities[i] = load<uint16_t>(record + 12);
    if (color > 0) cloud.colors[i] = {glm::vec3(load<glm::u16vec3>(record + color)), 1};
    is_kept[i] = (record[15] & withheld_bit) == 0 ? 1 : 0;
  });
  bytes = Bytes();
  cloud.keep(is_kept);
  return make_cloud_model(std::move(cloud), {file}, context);
}

}  // namespace

Format las_format() {
  return {"las",
          "LAS",
          {".las"},
          [](const FileSample& sample) {
            return sample.bytes.starts_with("LASF") && sample.bytes.size() > 24 && sample.bytes[24] == 1;
          },
          read_las,
          [](const std::filesystem::path& file, const FileSample& sample) {
            read_las_header(sample.bytes, sample.file_size, {file});
          }};
}

}  // namespace diorama
