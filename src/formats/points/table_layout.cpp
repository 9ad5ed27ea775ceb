#include "formats/points/table_layout.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "base/vectors.h"

namespace diorama {
namespace {

using Column = TableLayout::Column;
using Columns = std::vector<Column>;

constexpr size_t kMostColumns = 256;

// For each cell of a line: 'n' for a number, 't' for other text, ' ' for nothing.
std::string cell_kinds(std::string_view line, char separator) {
  std::string kinds;
  for (Cells cells(line, separator); !cells.empty() && kinds.size() < kMostColumns;) {
    const std::string_view cell = cells.take();
    kinds += cell.empty() ? ' ' : number_in_cell(cell) ? 'n' : 't';
  }
  return kinds;
}

size_t count_numbers(std::string_view line, char separator) {
  return std::ranges::count(cell_kinds(line, separator), 'n');
}

// The one that gives the most numbers. Commas come late, since they may be decimal ones.
char best_separator(std::string_view line) {
  constexpr std::array kSeparators{';', '|', ',', ' '};
  return *std::ranges::max_element(kSeparators, {},
                                   [&](char separator) { return count_numbers(line, separator); });
}

std::string_view take_row(std::string_view& text) {
  std::string_view line;
  while (!text.empty() && is_empty_row(line)) line = take_line(text);
  return is_empty_row(line) ? "" : line;
}

// A title may hold three numbers too, but the next line is not like it.
bool is_point(std::string_view line, std::string_view following) {
  if (is_empty_row(line)) return false;
  const char separator = best_separator(line);
  const std::string kinds = cell_kinds(line, separator);
  if (std::ranges::count(kinds, 'n') < 3) return false;
  const std::string_view next = take_row(following);
  return kinds.find('t') == std::string::npos || next.empty() || cell_kinds(next, separator) == kinds;
}

// "//X", "Position X [m]" and "Points:0" become "x", "positionx" and "points0".
std::string plain_name(std::string_view cell) {
  std::string name = to_lower(cell.substr(0, cell.find_first_of("([")));
  std::erase_if(name, [](char c) { return !is_digit(c) && (c < 'a' || c > 'z'); });
  return name;
}

Column column_named(std::string_view name) {
  constexpr std::array<std::string_view, TableLayout::unused> kNames{
      "x px posx positionx pointx coordx xcoord xcoordinate xm xmm points0 easting east",
      "y py posy positiony pointy coordy ycoord ycoordinate ym ymm points1 northing north",
      "z pz posz positionz pointz coordz zcoord zcoordinate zm zmm points2 elevation elev height altitude",
      "r red rf colorr colourr colorred diffusered rgb0",
      "g green gf colorg colourg colorgreen diffusegreen rgb1",
      "b blue bf colorb colourb colorblue diffuseblue rgb2",
      "nx normalx normals0",
      "ny normaly normals1",
      "nz normalz normals2",
      "i intensity scalarintensity reflectance reflectivity amplitude"};
  return static_cast<Column>(
      std::ranges::find_if(kNames, [&](std::string_view names) { return has_word(names, name); }) -
      kNames.begin());
}

// Empty unless the line names x, y and z. Of two names for one thing, the shorter holds: "z" before "height".
Columns named_columns(std::string_view line, char separator) {
  std::vector<std::string> names;
  for (Cells cells(line, separator); !cells.empty() && names.size() < kMostColumns;) {
    std::string name = plain_name(cells.take());
    if (separator != ' ' || !name.empty()) names.push_back(std::move(name));  // "#" and "[m]" are no columns
  }
  Columns columns(names.size(), TableLayout::unused);
  for (size_t i = 0; i < names.size(); ++i) {
    const Column column = column_named(names[i]);
    const auto rival = std::ranges::find(columns, column);
    if (rival != columns.end() && names[rival - columns.begin()].size() <= names[i].size()) continue;
    if (rival != columns.end()) *rival = TableLayout::unused;
    columns[i] = column;
  }
  for (const int first : {TableLayout::x, TableLayout::red, TableLayout::nx}) {
    const auto is_of_three = [&](int column) { return column >= first && column < first + 3; };
    if (std::ranges::count_if(columns, is_of_three) == 3) continue;
    if (first == TableLayout::x) return {};
    std::ranges::replace_if(columns, is_of_three, TableLayout::unused);
  }
  return columns;
}

bool take_header(std::string_view line, std::string_view first_row, TableLayout& layout) {
  // Names and values may hold spaces, and cells be empty, where tabs part them.
  const auto tabs = std::ranges::count(line, '\t');
  const bool by_tabs = layout.separator == ' ' && tabs >= 2 && tabs == std::ranges::count(first_row, '\t');
  for (const char separator : {by_tabs ? '\t' : layout.separator, ',', ';', ' '}) {
    layout.columns = named_columns(line, separator);
    if (layout.columns.empty()) continue;
    if (separator == '\t') layout.separator = separator;
    layout.header = line;
    if (to_lower(line).find("northing") != std::string::npos) layout.up = UpAxis::z;
    return true;
  }
  return false;
}

// Judges columns with no names by their values in some rows from all over the file.
class ColumnGuesser {
 public:
  explicit ColumnGuesser(const TableLayout& layout) {
    constexpr size_t kPlaces = 16;
    constexpr int kRowsAPlace = 16;
    std::string_view text = layout.rows;
    const std::string kinds = cell_kinds(take_line(text), layout.separator);
    for (size_t i = 0; i < kinds.size(); ++i) {
      if (kinds[i] == 'n') open_.push_back(i);
    }
    columns_.resize(kinds.size(), TableLayout::unused);
    for (size_t place = 0; place < kPlaces; ++place) {
      text = layout.rows.substr(layout.rows.size() * place / kPlaces);
      if (place > 0) take_line(text);
      for (int row = 0; row < kRowsAPlace; ++row) add_sample(take_line(text), layout.separator, kinds);
    }
  }

  Columns guess(std::string_view extension, const Location& where, Diagnostics& warnings) {
    assign(0, TableLayout::x, 3);
    for (size_t first = open_.size(); first >= 3; --first) {
      if (extension == ".xyzrgb" || (!are_normals(first - 3) && (extension != ".xyzn" || first > 3)))
        continue;
      assign(first - 3, TableLayout::nx, 3);
      break;
    }
    const bool colors_first = are_colors(0);
    const bool colors_second = are_colors(1);
    const bool is_open = colors_first && colors_second && extension != ".pts" && !is_constant(0);
    const bool ends_in_alpha = is_open && (is_constant(3) || extension == ".xyzrgb");
    if (is_open && !ends_in_alpha) {
      warn(warnings, where,
           "taking the columns as x y z intensity r g b; if they are not, name them in a first line such as "
           "\"x y z r g b i\"");
    }
    if (colors_first || colors_second) assign(colors_second && !ends_in_alpha ? 1 : 0, TableLayout::red, 3);
    if (!open_.empty()) assign(0, TableLayout::intensity, 1);
    return columns_;
  }

 private:
  void add_sample(std::string_view line, char separator, const std::string& kinds) {
    if (cell_kinds(line, separator) != kinds) return;
    std::vector<double>& row = samples_.emplace_back();
    for (Cells cells(line, separator); row.size() < kinds.size();)
      row.push_back(number_in_cell(cells.take()).value_or(0));
  }

  // Places count among the columns that are still open.
  void assign(size_t place, int first, int count) {
    for (int i = 0; i < count; ++i) {
      columns_[open_[place]] = static_cast<Column>(first + i);
      open_.erase(open_.begin() + static_cast<ptrdiff_t>(place));
    }
  }

  template <class Test>
  bool all_triples(size_t place, const Test& test) const {
    return place + 3 <= open_.size() && std::ranges::all_of(samples_, [&](const std::vector<double>& row) {
             const glm::dvec3 triple(row[open_[place]], row[open_[place + 1]], row[open_[place + 2]]);
             return !is_finite(triple) || test(triple);
           });
  }

  bool is_constant(size_t place) const {
    return std::ranges::all_of(
        samples_, [&](const auto& row) { return row[open_[place]] == samples_[0][open_[place]]; });
  }

  // Pure red, green and blue have unit length too. Blue alone is taken as a floor's normal.
  bool are_normals(size_t place) const {
    const auto is_unit = [](const glm::dvec3& v) {
      return v == glm::dvec3(0) || std::abs(glm::length(v) - 1) < 0.02;
    };
    const auto is_pure = [](const glm::dvec3& v) { return v == glm::floor(glm::abs(v)); };
    const auto is_up = [](const glm::dvec3& v) { return v == glm::dvec3(0, 0, 1); };
    return all_triples(place, is_unit) && (!all_triples(place, is_pure) || all_triples(place, is_up));
  }

  bool are_colors(size_t place) const {
    return all_triples(place, [](const glm::dvec3& v) { return v == glm::clamp(v, 0.0, 1.0); }) ||
           all_triples(place,
                       [](const glm::dvec3& v) { return v == glm::floor(glm::clamp(v, 0.0, 65535.0)); });
  }

  std::vector<size_t> open_;  // columns of numbers that have no meaning yet
  Columns columns_;
  std::vector<std::vector<double>> samples_;
};

}  // namespace

std::string_view Cells::take() {
  size_t end = 0;
  for (bool is_quoted = false; end < rest_.size(); ++end) {
    const char c = rest_[end];
    if (!is_quoted && (separator_ == ' ' ? is_blank(c) : c == separator_)) break;
    is_quoted = is_quoted != (c == '"');
  }
  std::string_view cell = rest_.substr(0, end);
  is_done_ = end == rest_.size();
  rest_.remove_prefix(is_done_ ? end : end + 1);
  if (separator_ == ' ') {
    rest_ = Tokenizer(rest_).rest();
  } else {
    cell = trim(cell);
  }
  return cell.size() >= 2 && cell.front() == '"' && cell.back() == '"' ? trim(cell.substr(1, cell.size() - 2))
                                                                       : cell;
}

std::optional<double> number_in_cell(std::string_view cell) {
  Tokenizer words(cell);
  const std::optional<double> number = words.number();
  return words.empty() ? number : std::nullopt;
}

bool is_empty_row(std::string_view line) {
  line = Tokenizer(line).rest();
  if (!line.empty() && (is_digit(line[0]) || line[0] == '-')) return false;
  // A spreadsheet's error in the first cell is no comment.
  if (has_word("#N/A #DIV/0! #VALUE! #REF! #NUM! #NAME? #NULL!",
               line.substr(0, line.find_first_of(" \t,;|"))))
    return false;
  return line.starts_with('#') || line.starts_with("//") || line.starts_with('%') ||
         line.find_first_not_of(" \t,;|\"\x1A") == std::string_view::npos;
}

bool TableLayout::has(Column column) const { return std::ranges::count(columns, column) > 0; }

std::optional<TableLayout> find_table_layout(const TextFile& file, std::string_view extension,
                                             Diagnostics& warnings) {
  constexpr size_t kMostLinesBefore = 1000;
  std::vector<std::string_view> before;
  TableLayout layout;
  std::string_view line;
  for (std::string_view text = file.text;; before.push_back(line)) {
    if (text.empty() || before.size() == kMostLinesBefore) return std::nullopt;
    layout.rows = text;
    line = take_line(text);
    if (is_point(line, text)) break;
  }
  layout.separator = best_separator(line);
  const auto header = std::find_if(before.rbegin(), before.rend(),
                                   [&](std::string_view above) { return take_header(above, line, layout); });
  const auto is_like_a_point = [&](std::string_view above) {
    return !is_empty_row(above) && count_numbers(above, layout.separator) >= 2;
  };
  if (header == before.rend()) {
    layout.columns = ColumnGuesser(layout).guess(extension, file.locate(line.data()), warnings);
    if (const auto lost = std::ranges::find_if(before, is_like_a_point); lost != before.end())
      warn(warnings, file.locate(lost->data()),
           "this line is not like the points that follow, and is left out");
  } else if (const auto first = std::find_if(header.base(), before.end(), is_like_a_point);
             first != before.end()) {
    layout.rows = file.text.substr(first->data() - file.text.data());
  }
  while (layout.columns.back() == TableLayout::unused) layout.columns.pop_back();
  return layout;
}

}  // namespace diorama
