#include "assets/named_files.h"

#include <sys/stat.h>

#include <algorithm>
#include <cstring>

#include "assets/environment/environment_files.h"
#include "base/binary.h"
#include "base/parallel.h"
#include "base/text.h"
#include "base/tokenizer.h"
#include "formats/archive/archives.h"
#include "formats/obj/continued_lines.h"
#include "formats/obj/mtl_parser.h"
#include "formats/registry.h"
#include "image/decode.h"
#include "model/udim.h"
#include "scene/json/document.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

constexpr size_t kNowhere = std::string_view::npos;

// What a file is to the one that names it.
enum class Role { input, material_library, data };

struct Mention {
  fs::path file;
  Role role;
};

std::optional<std::pair<uint64_t, uint64_t>> identity_of(const fs::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return std::pair(status.st_dev, status.st_ino);
}

bool names_nothing(const fs::path& file) {
  const std::string extension = to_lower(file.extension().native());
  return has_word(".stl .off .3mf .xyz .pts .csv", extension) ||
         std::ranges::count(kImageExtensions, extension) > 0;
}

// "a.png" has one; "0.5" and "-bm" have none.
bool has_extension(std::string_view word) {
  const size_t dot = word.rfind('.');
  return dot != kNowhere && word.find_first_not_of("0123456789", dot + 1) != kNowhere;
}

std::string without_xml_escapes(std::string_view text) {
  std::string plain(text);
  for (const auto& [escape, character] :
       {std::pair{"&lt;", "<"}, {"&gt;", ">"}, {"&apos;", "'"}, {"&amp;", "&"}}) {
    for (size_t at = 0; (at = plain.find(escape, at)) != kNowhere; ++at)
      plain.replace(at, std::strlen(escape), character);
  }
  return plain;
}

constexpr std::string_view kLibraryKeyword = "mtllib";

// Calls visit(the text from there on) wherever an OBJ has that keyword, in any letter case. Geometry has no
// letter m, so searching for that passes over it at the speed of memory.
template <class Visit>
void for_library_keywords(std::string_view text, const Visit& visit) {
  for (const char letter : {'m', 'M'}) {
    for (size_t at = 0; (at = text.find(letter, at)) != kNowhere; ++at) {
      if (equal_ignoring_case(text.substr(at, kLibraryKeyword.size()), kLibraryKeyword))
        visit(text.substr(at));
    }
  }
}

// Lists what one file names.
class FileScanner {
 public:
  FileScanner(const fs::path& file, FileAccess& files) : file_(file), files_(files) {}

  std::vector<Mention> scan(Role role) {
    try {
      if (std::error_code ignored; fs::is_directory(file_, ignored)) {
        for (const fs::path& face : environment_files({.file = file_}, files_))
          mentions_.push_back({face, Role::data});
      } else if (role == Role::material_library) {
        scan_mtl(decode_text(files_.read(file_)));
      } else {
        scan_input();
      }
    } catch (const Error&) {  // loading it will say what is wrong
    } catch (const std::bad_alloc&) {
    }
    return std::move(mentions_);
  }

 private:
  void scan_input() {
    FileHead head = files_.read_head(file_);
    if (model_formats().format_of(head) == "gzip") {
      head.bytes = gunzip(view(files_.read(file_)), {});
      head.file_size = head.bytes.size();
    }
    if (view(head.bytes).starts_with("glTF")) return scan_glb(std::move(head));
    const Bytes text = decode_text(to_bytes(view(head.bytes).substr(0, FileHead::kMostBytes)));
    const std::string_view start = trim(view(text));
    if (Tokenizer(start).take_word("ply")) return scan_ply(start);
    // These name nothing on disk, and may be too large to read.
    const std::string_view format = model_formats().format_of(head);
    if (!format.empty() && has_word("stl off close2gl zip pcd las", format)) return;
    Bytes bytes = head.is_whole()   ? std::move(head.bytes)
                  : format == "obj" ? read_past_libraries(head)
                                    : files_.read(file_);
    if (format == "collada") bytes = decode_text(std::move(bytes));
    const bool is_imported =
        format.empty() ? has_word(".fbx .3ds .lwo", to_lower(without_gz(file_).extension().native()))
                       : !has_word("obj gltf", format);
    if (is_imported) return scan_image_names(view(bytes));
    bytes = decode_text(std::move(bytes));
    const bool is_json = start.starts_with('{') || start.starts_with('/') || file_.extension() == ".json";
    is_json ? scan_json(view(bytes)) : scan_obj(view(bytes));
  }

  // A large OBJ as far as it names material libraries, which is mostly its first lines. The search goes a
  // part at a time, as the whole may be larger than its mesh.
  Bytes read_past_libraries(const FileHead& head) {
    constexpr size_t kLeastLarge = size_t{2} << 20;
    constexpr size_t kPart = FileHead::kMostBytes;
    const bool is_wide = view(head.bytes).find('\0') != kNowhere;
    if (head.file_size < kLeastLarge || is_wide || !files_.is_on_disk()) return files_.read(file_);
    uint64_t end = 0;
    for (uint64_t start = 0; start < head.file_size; start += kPart) {
      const Bytes part = files_.read_part(file_, start, kPart + kLibraryKeyword.size());
      for_library_keywords(view(part), [&](std::string_view /*rest*/) { end = start + 2 * kPart; });
    }
    Bytes bytes = files_.read_part(file_, 0, end);
    if (end < head.file_size) bytes.resize(view(bytes).find_last_of("\r\n") + 1);  // not within a character
    return bytes;
  }

  // The JSON comes first, so the head mostly holds it.
  void scan_glb(FileHead head) {
    constexpr size_t kJsonLength = 12;
    constexpr size_t kJson = 20;
    if (head.bytes.size() <= kJson) return;
    const size_t length = load<uint32_t>(&head.bytes[kJsonLength]);
    const Bytes bytes =
        head.is_whole() || kJson + length <= head.bytes.size() ? std::move(head.bytes) : files_.read(file_);
    scan_json(view(bytes).substr(std::min(kJson, bytes.size()), length));
  }

  // The strings under a glTF's `uri`, and under the keys of a scene that take paths.
  void scan_json(std::string_view text) {
    std::string key;
    for (size_t at = 0; (at = text.find_first_of("\"/", at)) != kNowhere;) {
      if (text[at] == '/') {
        const std::string_view mark = text.substr(at, 2);
        at = mark == "//" ? text.find('\n', at) : mark == "/*" ? text.find("*/", at + 2) : at + 1;
        continue;
      }
      size_t end = at + 1;
      while (end < text.size() && text[end] != '"' && text[end] != '\n') end += text[end] == '\\' ? 2 : 1;
      const std::string_view literal = text.substr(at, end + 1 - at);
      at += literal.size();
      if (Tokenizer(text.substr(at)).rest().starts_with(':')) {
        key = to_lower(literal.substr(1, literal.size() - 2));
      } else if (key == "file") {
        mention_literal(literal, Role::input);
      } else if (key == "uri" || key == "texture" || key == "faces" || key.ends_with("_map")) {
        if (!literal.starts_with("\"data:")) mention_literal(literal, Role::data);
      }
    }
  }

  // In any format, text or binary: what ends like an image's name, back to a character that no name has.
  void scan_image_names(std::string_view bytes) {
    constexpr size_t kLongestName = 1024;
    const auto is_in_name = [](char c) { return static_cast<uint8_t>(c) >= ' ' && c != '"'; };
    for (size_t dot = 0; (dot = bytes.find('.', dot + 1)) != kNowhere;) {
      if (dot + 1 == bytes.size() || is_digit(bytes[dot + 1])) continue;
      for (const std::string_view extension : kImageExtensions) {
        if (!equal_ignoring_case(bytes.substr(dot, extension.size()), extension)) continue;
        const size_t end = dot + extension.size();
        for (size_t start = dot; start > 0 && dot - start < kLongestName && is_in_name(bytes[start - 1]);) {
          if (--start == 0 || !is_in_name(bytes[start - 1]) || bytes[start - 1] == '>')
            mention(without_xml_escapes(bytes.substr(start, end - start)), Role::data);
        }
      }
    }
  }

  void scan_ply(std::string_view header) {
    while (!header.empty()) {
      Tokenizer words(take_line(header));
      if (words.take_word("end_header")) return;
      if (words.take_word("comment") && words.take_word("texturefile"))
        mention(trim(words.rest()), Role::data);
    }
  }

  void scan_obj(std::string_view text) {
    for_library_keywords(text, [&](std::string_view rest) {
      if (Tokenizer(rest).take_word(kLibraryKeyword))
        mention_arguments(take_statement(rest), Role::material_library);
    });
    mention(file_.stem().string() + ".mtl", Role::material_library);
  }

  void scan_mtl(Bytes bytes) {
    join_mtl_lines(bytes);
    for (std::string_view text = view(bytes); !text.empty();) {
      const std::string statement = on_one_line(take_line(text));
      const std::string keyword = to_lower(Tokenizer(statement).word());
      if (keyword.starts_with("map_") || has_word("bump norm disp decal refl", keyword))
        mention_arguments(statement, Role::data);
    }
  }

  // A line, with those that backslashes join to it.
  static std::string take_statement(std::string_view& text) {
    std::string statement(trim(take_line(text)));
    while (statement.ends_with('\\') && !Tokenizer(statement).rest().starts_with('#') && !text.empty()) {
      statement.back() = ' ';
      statement += trim(take_line(text));
    }
    return statement;
  }

  // A name may hold spaces, and stand among options or other names. So try each run of words that could be
  // one.
  void mention_arguments(std::string_view statement, Role role) {
    constexpr size_t kMostWordsInName = 16;
    Tokenizer words(statement);
    words.word();
    std::vector<const char*> starts;
    while (!words.empty()) {
      const std::string_view word = words.word();
      if (starts.size() == kMostWordsInName) starts.erase(starts.begin());
      starts.push_back(word.data());
      if (!has_extension(word) && !words.empty()) continue;
      for (const char* start : starts) mention({start, word.data() + word.size()}, role);
    }
  }

  void mention_literal(std::string_view literal, Role role) {
    try {
      mention(parse_json(literal, {}).text, role);
    } catch (const Error&) {  // such as a Windows path with single backslashes
      mention(literal.substr(1, literal.size() - 2), role);
    }
  }

  void mention(std::string_view written, Role role) {
    if (written.empty() || !seen_.emplace(written).second) return;
    try {
      Diagnostics ignored;
      const auto tiled = has_udim_token(written)
                             ? find_udim_image(files_, file_.parent_path(), written, {}, ignored)
                             : nullptr;
      for (size_t i = 0; tiled && i < tiled->tiles.size(); ++i)
        mentions_.push_back({tiled->tiles[i].file, role});
      if (const auto found = files_.find(file_.parent_path(), written, {}, ignored))
        mentions_.push_back({*found, role});
    } catch (const Error&) {  // a URL, or a path outside the root
    }
  }

  const fs::path& file_;
  FileAccess& files_;
  std::set<std::string> seen_;
  std::vector<Mention> mentions_;
};

}  // namespace

void NamedFiles::add(std::span<const fs::path> inputs) {
  std::vector<Mention> level;
  for (const fs::path& input : inputs) level.push_back({input, Role::input});
  while (!level.empty()) {
    std::vector<Mention> unscanned;
    for (Mention& mention : level) {
      const auto identity = identity_of(mention.file);
      if (!identity) continue;
      identities_.insert(*identity);
      if (mention.role != Role::data && !names_nothing(mention.file) && scanned_.insert(mention.file).second)
        unscanned.push_back(std::move(mention));
    }
    std::vector<std::vector<Mention>> found(unscanned.size());
    for_blocks(unscanned.size(), 1, [&](const Block& block) {
      const Mention& mention = unscanned[block.index];
      found[block.index] = FileScanner(mention.file, files_).scan(mention.role);
    });
    level.clear();
    for (const std::vector<Mention>& some : found) level.insert(level.end(), some.begin(), some.end());
  }
}

bool NamedFiles::contains(const fs::path& path) const {
  const auto identity = identity_of(path);
  return identity && identities_.contains(*identity);
}

}  // namespace diorama
