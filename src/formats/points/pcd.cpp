#include "formats/points/pcd.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/binary.h"
#include "base/parallel.h"
#include "base/text.h"
#include "base/tokenizer.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"
#include "formats/points/point_cloud.h"

namespace diorama {
namespace {

struct PcdField {
  std::string name;  // in lower case
  size_t size = 4;
  char type = 'f';  // or i or u
  size_t count = 1;
  size_t offset = 0;  // in a point's bytes
};

struct PcdHeader {
  enum class Data { ascii, binary, compressed } data = Data::ascii;
  std::vector<PcdField> fields;
  uint64_t points = 0;
  size_t point_size = 0;
  std::string_view body;

  // The first of `names` that is there, as an index into `fields`.
  std::optional<size_t> find(std::string_view names) const {
    const auto found =
        std::ranges::find_if(fields, [&](const PcdField& field) { return has_word(names, field.name); });
    return found == fields.end() ? std::nullopt : std::optional<size_t>(found - fields.begin());
  }
};

uint64_t take_pcd_count(const TextFile& file, Tokenizer& words, int64_t least, int64_t most) {
  const Tokenizer start(words.rest());
  const int64_t count = words.integer_part().value_or(-1);
  if (count < least || count > most || !words.at_word_end())
    file.fail_expecting(fmt::format("a whole number from {} to {}", least, most), start);
  return count;
}

void read_pcd_list(const TextFile& file, const std::string& keyword, Tokenizer words, PcdHeader& header) {
  constexpr int64_t kLongestDescriptor = 1 << 16;
  for (PcdField& field : header.fields) {
    if (keyword == "size") field.size = take_pcd_count(file, words, 1, 8);
    if (keyword == "count") field.count = take_pcd_count(file, words, 1, kLongestDescriptor);
    if (keyword != "type") continue;
    field.type = words.take_word("f") ? 'f' : words.take_word("i") ? 'i' : words.take_word("u") ? 'u' : '\0';
    if (field.type == '\0') file.fail_expecting("a type: F, I or U", words);
  }
}

PcdHeader read_pcd_header(const TextFile& file) {
  PcdHeader header;
  std::optional<uint64_t> points;
  uint64_t grid = 1;
  bool has_grid = false;
  std::string_view text = file.text;
  for (std::string keyword; keyword != "data";) {
    if (text.empty()) file.fail_expecting("a \"DATA\" line", Tokenizer(text));
    Tokenizer words(take_line(text));
    keyword = to_lower(words.word());
    if (keyword == "fields" || keyword == "columns") {
      for (header.fields.clear(); !words.empty();) header.fields.push_back({to_lower(words.word())});
    } else if (has_word("size type count", keyword)) {
      read_pcd_list(file, keyword, words, header);
    } else if (keyword == "width" || keyword == "height") {
      grid = std::min<uint64_t>(grid, UINT32_MAX) * take_pcd_count(file, words, 0, UINT32_MAX);
      has_grid = true;
    } else if (keyword == "points") {
      points = take_pcd_count(file, words, 0, INT64_MAX);
    } else if (keyword == "data" && !words.take_word("ascii")) {
      header.data = words.take_word("binary") ? PcdHeader::Data::binary : PcdHeader::Data::compressed;
      if (header.data == PcdHeader::Data::compressed && !words.take_word("binary_compressed"))
        file.fail_expecting("ascii, binary or binary_compressed", words);
    }
  }
  if (!points && !has_grid) fail_input({file.name}, "the header has no POINTS or WIDTH");
  if (!header.find("x") || !header.find("y") || !header.find("z"))
    fail_input({file.name}, "the header has no FIELDS x, y and z");
  for (PcdField& field : header.fields) {
    if (!std::has_single_bit(field.size) || (field.type == 'f' && field.size < 4))
      fail_input({file.name},
                 fmt::format("the field {} cannot have a SIZE of {}", in_quotes(field.name), field.size));
    field.offset = std::exchange(header.point_size, header.point_size + field.size * field.count);
  }
  header.points = points.value_or(grid);
  header.body = text;
  check_primitive_count(Primitive::points, header.points, {file.name});
  return header;
}

// LZF: a byte below 32 counts literals, less 1. Any other holds a copy's length, less 2, in its top three
// bits, and the top of its distance, less 1. Debian has no static archive of liblzf.
Bytes decompress_lzf(std::string_view packed, uint64_t size, const Location& where) {
  constexpr uint64_t kBestRatio = 88;  // 264 bytes from 3
  const auto require = [&](bool holds) {
    if (!holds) fail_input(where, "its compressed data is damaged");
  };
  const auto take = [&] {
    require(!packed.empty());
    const size_t byte = static_cast<uint8_t>(packed[0]);
    packed.remove_prefix(1);
    return byte;
  };
  require(size <= packed.size() * kBestRatio);
  Bytes bytes(size);
  for (size_t at = 0; at < size;) {
    const size_t control = take();
    if (control < 32) {
      require(control < size - at && control < packed.size());
      at += packed.copy(&bytes[at], control + 1);
      packed.remove_prefix(control + 1);
      continue;
    }
    const size_t length = (control >> 5) + (control >> 5 == 7 ? take() : 0) + 2;
    const size_t distance = ((control & 31) << 8 | take()) + 1;
    require(distance <= at && length <= size - at);
    for (const size_t end = at + length; at < end; ++at) bytes[at] = bytes[at - distance];
  }
  return bytes;
}

double pcd_value(const char* place, const PcdField& field, bool is_packed_color) {
  if (field.type == 'f' && !is_packed_color)
    return field.size == 4 ? load<float>(place) : load<double>(place);
  uint64_t bits = 0;
  std::memcpy(&bits, place, field.size);
  const size_t unused = 64 - 8 * field.size;
  if (field.type != 'i' || is_packed_color) return static_cast<double>(bits);
  return static_cast<double>(static_cast<int64_t>(bits << unused) >> unused);
}

class PcdReader {
 public:
  PcdReader(const TextFile& file, const PcdHeader& header, Diagnostics& warnings)
      : file_(file), header_(header), warnings_(warnings) {
    if (packed_color_ && header.fields[*packed_color_].size != 4) packed_color_.reset();
  }

  PointCloud read() {
    header_.data == PcdHeader::Data::ascii ? read_text() : read_binary();
    // In an organised cloud, NaN marks the pixels that got no return.
    Buffer<uint8_t> is_kept(header_.points);
    for_each_index(is_kept.size(), [&](size_t i) { is_kept[i] = is_finite(cloud_.positions[i]) ? 1 : 0; });
    cloud_.keep(is_kept);
    return std::move(cloud_);
  }

 private:
  using Triple = std::optional<std::array<size_t, 3>>;

  Triple triple(std::string_view first, std::string_view second, std::string_view third) const {
    const std::array fields{header_.find(first), header_.find(second), header_.find(third)};
    return fields[0] && fields[1] && fields[2] ? Triple({*fields[0], *fields[1], *fields[2]}) : std::nullopt;
  }

  void allocate(uint64_t room) {
    if (room < header_.points) fail_cut_off(fmt::format("has room for {}", room));
    cloud_.positions.resize(header_.points);
    cloud_.normals.resize(normal_ ? header_.points : 0);
    cloud_.colors.resize(packed_color_ || color_ ? header_.points : 0);
    cloud_.intensities.resize(intensity_ ? header_.points : 0);
    cloud_.declared_color_range = packed_color_ ? 255 : 1;
  }

  [[noreturn]] void fail_cut_off(const std::string& found) const {
    fail_input({file_.name}, fmt::format("the file is cut off: its header counts {} points, and it {}",
                                         header_.points, found));
  }

  // value(field) is that field's first number.
  template <class Value>
  void store(size_t point, const Value& value) {
    const auto vector = [&](const std::array<size_t, 3>& of) {
      return glm::dvec3(value(of[0]), value(of[1]), value(of[2]));
    };
    cloud_.positions[point] = vector(*position_);
    if (normal_) cloud_.normals[point] = vector(*normal_);
    if (intensity_) cloud_.intensities[point] = static_cast<float>(value(*intensity_));
    if (packed_color_) {
      cloud_.colors[point] = {unpack_color(static_cast<uint32_t>(value(*packed_color_))), 1};
    } else if (color_) {
      cloud_.colors[point] = {vector(*color_), 1};
    }
  }

  void read_text() {
    allocate((header_.body.size() + 1) / (2 * header_.fields.size()));
    std::vector<double> values(header_.fields.size());
    std::string_view text = header_.body;
    for (size_t point = 0; point < header_.points;) {
      if (text.empty()) fail_cut_off(fmt::format("ends after {}", point));
      Tokenizer words(take_line(text));
      if (words.empty()) continue;
      for (size_t field = 0; field < values.size(); ++field) {
        values[field] = file_.number(words, "a number");
        for (size_t more = 1; more < header_.fields[field].count; ++more) file_.number(words, "a number");
      }
      if (packed_color_) values[*packed_color_] = packed_color_bits(values[*packed_color_]);
      store(point++, [&](size_t field) { return values[field]; });
    }
    if (Tokenizer rest(text); !rest.empty())
      warn(warnings_, file_.locate(rest.rest().data()), "rows that the header does not count are left out");
  }

  // Compressed data has all values of one field, then all of the next.
  void read_binary() {
    const bool is_compressed = header_.data == PcdHeader::Data::compressed && header_.points > 0;
    std::string_view body = header_.body;
    Bytes unpacked;
    if (is_compressed) {
      if (body.size() < 8 || load<uint32_t>(body.data()) > body.size() - 8)
        fail_cut_off("ends in their compressed data");
      unpacked =
          decompress_lzf(body.substr(8, load<uint32_t>(body.data())), load<uint32_t>(&body[4]), {file_.name});
      body = view(unpacked);
    }
    allocate(body.size() / header_.point_size);
    for_each_index(header_.points, [&](size_t point) {
      store(point, [&](size_t index) {
        const PcdField& field = header_.fields[index];
        const size_t at = is_compressed ? field.offset * header_.points + point * field.size * field.count
                                        : point * header_.point_size + field.offset;
        return pcd_value(&body[at], field, index == packed_color_);
      });
    });
  }

  const TextFile& file_;
  const PcdHeader& header_;
  Diagnostics& warnings_;
  Triple position_ = triple("x", "y", "z");
  Triple normal_ = triple("normal_x nx", "normal_y ny", "normal_z nz");
  Triple color_ = triple("r red", "g green", "b blue");
  std::optional<size_t> packed_color_ = header_.find("rgb rgba");
  std::optional<size_t> intensity_ = header_.find("intensity i reflectivity");
  PointCloud cloud_;
};

// Only text may go through decode_text.
bool is_binary_pcd(std::string_view bytes) {
  while (!bytes.empty()) {
    if (Tokenizer words(take_line(bytes)); words.take_word("data"))
      return to_lower(words.word()).starts_with("binary");
  }
  return false;
}

Model read_pcd(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  if (!is_binary_pcd(view(bytes).substr(0, FileHead::kMostBytes))) bytes = decode_text(std::move(bytes));
  const TextFile text{file.string(), view(bytes)};
  const PcdHeader header = read_pcd_header(text);
  PointCloud cloud = PcdReader(text, header, context.warnings).read();
  bytes = Bytes();
  return make_cloud_model(std::move(cloud), {text.name}, context);
}

void check_pcd_header(const std::filesystem::path& file, const FileSample& sample) {
  if (to_lower(sample.head).find("\ndata ") != std::string::npos)
    read_pcd_header({file.string(), sample.head});
}

bool looks_like_pcd(const FileSample& sample) {
  for (std::string_view text = sample.head; !text.empty();) {
    Tokenizer words(take_line(text));
    if (!words.empty() && words.rest()[0] != '#' && !words.take_word("version"))
      return words.take_word("fields");
  }
  return false;
}

}  // namespace

Format pcd_format() { return {"pcd", "PCD", {".pcd"}, looks_like_pcd, read_pcd, check_pcd_header}; }

}  // namespace diorama
