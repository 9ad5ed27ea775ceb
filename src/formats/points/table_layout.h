// How a text file of points is laid out: where its rows begin, what parts their cells, what each column is.
#pragma once

#include <vector>

#include "base/tokenizer.h"
#include "model/model.h"

namespace diorama {

// The cells of one line. The separator ' ' stands for any run of blanks.
class Cells {
 public:
  Cells(std::string_view line, char separator)
      : rest_(separator == ' ' ? Tokenizer(line).rest() : line), separator_(separator) {}

  bool empty() const { return is_done_ || (separator_ == ' ' && rest_.empty()); }

  // Without its quotes and the blanks around it.
  std::string_view take();

 private:
  std::string_view rest_;
  char separator_;
  bool is_done_ = false;
};

// A number with a decimal point or comma, and nothing else.
std::optional<double> number_in_cell(std::string_view cell);

// Blank, a comment, or separators alone.
bool is_empty_row(std::string_view line);

struct TableLayout {
  enum Column { x, y, z, red, green, blue, nx, ny, nz, intensity, unused };

  std::string_view rows{};    // from the first point to the end of the text
  std::string_view header{};  // the line that names the columns, if there is one
  char separator = ' ';
  std::vector<Column> columns{};  // up to the last that is used; each three come together or not at all
  std::optional<UpAxis> up{};     // if the names tell

  bool has(Column column) const;
};

// Nothing if no row near the start holds three numbers. Without names, the values tell what the columns are;
// `extension` settles what they leave open, and failing that there is a warning.
std::optional<TableLayout> find_table_layout(const TextFile& file, std::string_view extension,
                                             Diagnostics& warnings);

}  // namespace diorama
