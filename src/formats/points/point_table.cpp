#include "formats/points/point_table.h"

#include <fmt/core.h>

#include <array>
#include <limits>

#include "base/numbers.h"
#include "base/parallel.h"
#include "base/text.h"
#include "formats/archive/archives.h"
#include "formats/common/assembly.h"
#include "formats/points/point_cloud.h"
#include "formats/points/table_layout.h"

namespace diorama {
namespace {

// PTS has one before each scan.
std::optional<uint32_t> stated_count(std::string_view line) {
  const std::string_view word = trim(line);
  return parse_exactly<uint32_t>(word.substr(0, word.find_last_not_of(",;") + 1));
}

class TableReader {
 public:
  TableReader(const TextFile& file, const TableLayout& layout)
      : file_(file), layout_(layout), chunks_(split_into_chunks(layout.rows)) {}

  PointCloud read(Diagnostics& warnings) {
    std::vector<Tally> tallies(chunks_.size());
    for_blocks(chunks_.size(), 1, [&](const Block& block) {
      tallies[block.index] = for_each_point(chunks_[block.index], [](std::string_view /*line*/) {});
    });
    Tally total{.stated =
                    for_each_point({file_.text.data(), layout_.rows.data()}, [](std::string_view /*line*/) {
                    }).stated};
    for (Tally& tally : tallies) {
      total.stated += tally.stated;
      total.points += std::exchange(tally.points, total.points);
    }
    check_primitive_count(Primitive::points, total.points, {file_.name});

    cloud_.positions.resize(total.points);
    cloud_.colors.resize(layout_.has(TableLayout::red) ? total.points : 0);
    cloud_.normals.resize(layout_.has(TableLayout::nx) ? total.points : 0);
    cloud_.intensities.resize(layout_.has(TableLayout::intensity) ? total.points : 0);
    for_blocks(chunks_.size(), 1, [&](const Block& block) {
      size_t point = tallies[block.index].points;
      for_each_point(chunks_[block.index], [&](std::string_view line) { read_point(line, point++); });
    });
    if (total.stated > 0 && total.stated != total.points) {
      warn(warnings, {file_.name},
           fmt::format("the file counts {} points but holds {}{}", total.stated, total.points,
                       total.stated > total.points ? ", so it may be cut off" : ""));
    }
    return std::move(cloud_);
  }

 private:
  struct Tally {
    uint64_t points = 0, stated = 0;
  };

  // Files that were joined repeat their header.
  template <class Use>
  Tally for_each_point(std::string_view text, const Use& use) const {
    Tally tally;
    while (!text.empty()) {
      const std::string_view line = take_line(text);
      if (is_empty_row(line) || line == layout_.header) continue;
      if (const std::optional<uint32_t> count = stated_count(line)) {
        tally.stated += *count;
      } else {
        use(line);
        ++tally.points;
      }
    }
    return tally;
  }

  // An empty cell is NaN.
  void read_point(std::string_view line, size_t point) {
    std::array<double, TableLayout::unused> values{};
    Cells cells(line, layout_.separator);
    for (const TableLayout::Column column : layout_.columns) {
      if (cells.empty())
        file_.fail_expecting(fmt::format("{} columns", layout_.columns.size()),
                             Tokenizer(line.substr(line.size())));
      const std::string_view cell = cells.take();
      if (column == TableLayout::unused) continue;
      const std::optional<double> value =
          cell.empty() ? std::numeric_limits<double>::quiet_NaN() : number_in_cell(cell);
      if (!value)
        fail_input(file_.locate(cell.data()), fmt::format("expected a number, found {}", in_quotes(cell)));
      values[column] = *value;
    }
    const auto triple = [&](size_t first) {
      return glm::dvec3(values[first], values[first + 1], values[first + 2]);
    };
    cloud_.positions[point] = triple(TableLayout::x);
    if (!cloud_.colors.empty()) cloud_.colors[point] = {triple(TableLayout::red), 1};
    if (!cloud_.normals.empty()) cloud_.normals[point] = triple(TableLayout::nx);
    if (!cloud_.intensities.empty())
      cloud_.intensities[point] = static_cast<float>(values[TableLayout::intensity]);
  }

  const TextFile& file_;
  const TableLayout& layout_;
  std::vector<std::string_view> chunks_;
  PointCloud cloud_;
};

Model read_point_table(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  bytes = decode_text(std::move(bytes));
  const TextFile text{file.string(), view(bytes)};
  const std::string extension = to_lower(without_gz(file).extension().native());
  const std::optional<TableLayout> layout = find_table_layout(text, extension, context.warnings);
  if (!layout) fail_input({text.name}, "it holds no points: expected rows with at least x, y and z");
  PointCloud cloud = TableReader(text, *layout).read(context.warnings);
  cloud.up = layout->up.value_or(extension == ".pts" ? UpAxis::z : UpAxis::y);
  bytes = Bytes();
  return make_cloud_model(std::move(cloud), {text.name}, context);
}

// Whatever comes first, nearly all lines are points.
bool resembles_point_table(const FileSample& sample) {
  if (sample.head.find('\0') != std::string_view::npos) return false;
  Diagnostics ignored;
  const std::optional<TableLayout> layout = find_table_layout({"", sample.head}, "", ignored);
  if (!layout) return false;
  const auto rows = std::ranges::count(layout->rows, '\n') + 1;
  return rows > 1 && (!layout->header.empty() || std::ranges::count(sample.head, '\n') < 2 * rows);
}

bool shows_no_sign(const FileSample& /*sample*/) { return false; }

}  // namespace

Format xyz_format() {
  return {.id = "xyz",
          .title = "XYZ",
          .extensions = {".xyz", ".xyzn", ".xyzrgb"},
          .recognises = shows_no_sign,
          .read = read_point_table,
          .shared_extensions = {".asc"},
          .resembles = resembles_point_table};
}

Format pts_format() { return {"pts", "PTS", {".pts"}, shows_no_sign, read_point_table}; }

Format csv_format() {
  return {.id = "csv",
          .title = "CSV",
          .extensions = {},
          .recognises = shows_no_sign,
          .read = read_point_table,
          .shared_extensions = {".csv", ".tsv"}};
}

}  // namespace diorama
