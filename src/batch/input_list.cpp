#include "batch/input_list.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/file_descriptor.h"
#include "base/text.h"
#include "formats/registry.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

// The kinds of entry that a walk keeps.
constexpr char kModel = 'm';
constexpr char kFolder = 'f';
constexpr char kLinkedFolder = 'l';

[[noreturn]] void fail_to_read(const std::string& name, int error) {
  fail_input({name}, "cannot read it: " + describe_errno(error));
}

// macOS leaves "._a.obj" beside a file that it copies. The extension of Close2GL is that of many a template,
// such as Makefile.in, so there the contents decide.
bool is_model_file(const fs::path& file, FileAccess& files) {
  if (file.filename().native().starts_with("._") || !model_formats().is_model_name(file)) return false;
  if (!equal_ignoring_case(file.extension().native(), ".in")) return true;
  try {
    return !model_formats().format_of(files.read_head(file)).empty();
  } catch (const Error&) {
    return true;  // loading it will say what is wrong
  }
}

// 0 for what is passed over. A broken link with a model's name is kept, so that it is reported.
char kind_of(const fs::directory_entry& entry, FileAccess& files) {
  std::error_code ignored;
  if (entry.is_directory(ignored)) return entry.is_symlink(ignored) ? kLinkedFolder : kFolder;
  return !entry.is_other(ignored) && is_model_file(entry.path(), files) ? kModel : 0;
}

bool is_within(const fs::path& path, const fs::path& folder) {
  return std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first == folder.end();
}

// A gzipped model has the name of the one inside.
InputName with_name(InputName input) {
  const fs::path path = input.argument;
  const bool is_gzipped = equal_ignoring_case(path.extension().native(), ".gz");
  const std::string stem = (is_gzipped ? path.stem() : path).stem();
  input.ext = path.filename().native().substr(std::min(stem.size() + 1, path.filename().native().size()));
  if (input.name.empty()) input.name = input.argument == "-" ? "stdin" : stem;
  if (input.origin != InputName::Origin::folder) input.dir = path.parent_path();
  return input;
}

// A path is bytes, so the text is decoded only where a byte-order mark says how.
Bytes read_list(const std::string& list, FileAccess& files) {
  Bytes text;
  if (std::error_code ignored; list == "-") {
    text = read_stream(STDIN_FILENO, kStandardInput);
  } else if (fs::is_fifo(list, ignored) && files.allows(list)) {
    const FileDescriptor pipe(open(list.c_str(), O_RDONLY | O_CLOEXEC));
    if (pipe.get() < 0) fail_to_read(list, errno);
    text = read_stream(pipe.get(), list);
  } else {
    text = files.read(list);
  }
  const auto has_mark = [&](std::string_view mark) { return view(text).starts_with(mark); };
  if (has_mark("\xef\xbb\xbf") || has_mark("\xff\xfe") || has_mark("\xfe\xff"))
    text = decode_text(std::move(text));
  const std::string name = list == "-" ? kStandardInput : list;
  if (view(text).find('\0') != std::string_view::npos)
    fail_input({name}, "the list of inputs holds a zero byte; give one path on each line");
  if (trim(view(text)).empty()) fail_input({name}, "the list of inputs is empty");
  return text;
}

// Spaces and quotes around a path count only if there is a file of just that name.
std::string listed_path(std::string_view line) {
  std::string_view plain = trim(line);
  if (plain.size() > 2 && plain.front() == '"' && plain.back() == '"')
    plain = plain.substr(1, plain.size() - 2);
  if (std::error_code ignored; plain != line && fs::exists(line, ignored)) plain = line;
  return plain == "-" ? "./-" : std::string(plain);
}

}  // namespace

void FolderWalk::enter(Level level, FileAccess& files, std::vector<fs::path>* listed) {
  const fs::path folder = level.below.empty() ? root_ : root_ / level.below;
  if (!files.allows(folder)) fail_input({folder}, "cannot read it: it is outside the --root folder");
  if (listed) listed->push_back(folder);
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const char kind = kind_of(*entry, files);
    if (kind == 0) {
      ++passed_over_;
      continue;
    }
    level.starts.push_back(level.names.size());
    level.names.append(1, kind).append(entry->path().filename().native()).append(1, '\0');
  }
  if (error) fail_to_read(folder, error.value());
  std::ranges::sort(level.starts, [names = level.names.data() + 1](size_t a, size_t b) {
    return std::strcmp(names + a, names + b) > 0;
  });
  levels_.push_back(std::move(level));
}

bool FolderWalk::may_follow(const fs::path& target) const {
  for (fs::path above = target; above.has_relative_path(); above = above.parent_path()) {
    if (tops_.contains(above)) return false;
  }
  return std::ranges::none_of(levels_, [&](const Level& level) { return is_within(level.real, target); });
}

std::optional<InputName> FolderWalk::take_entry(FileAccess& files, std::vector<fs::path>* listed) {
  Level& level = levels_.back();
  const char* entry = &level.names[level.starts.back()];
  level.starts.pop_back();
  const fs::path below = level.below / (entry + 1);
  InputName input{.argument = root_ / below, .dir = level.below, .origin = InputName::Origin::folder};
  if (*entry == kModel) return input;

  std::error_code error;
  const bool is_link = *entry == kLinkedFolder;
  const fs::path real = is_link ? fs::canonical(input.argument, error) : level.real / (entry + 1);
  if (is_link && (error || !may_follow(real))) {
    ++passed_over_;
    return std::nullopt;
  }
  if (is_link ? !tops_.insert(real).second : tops_.contains(real)) return std::nullopt;
  try {
    enter({below, real}, files, listed);
    return std::nullopt;
  } catch (const Error& refusal) {
    input.error = refusal;
    return input;
  }
}

std::optional<InputName> FolderWalk::next(FileAccess& files, std::vector<fs::path>* listed) {
  try {
    if (!std::exchange(has_started_, true)) {
      std::error_code ignored;
      enter({.real = *tops_.insert(fs::canonical(root_, ignored)).first}, files, listed);
    }
    while (!levels_.empty()) {
      if (levels_.back().starts.empty()) {
        levels_.pop_back();
      } else if (std::optional<InputName> input = take_entry(files, listed)) {
        has_found_ = true;
        return input;
      }
    }
    if (has_found_) return std::nullopt;
    fail_input({root_}, fmt::format("there is no {} model in this folder; scenes and archives are drawn only "
                                    "if they are named, as in {}",
                                    model_formats().titles(), (root_ / "*.json").native()));
  } catch (const Error& refusal) {
    has_found_ = true;
    return InputName{.argument = root_, .error = refusal};
  }
}

InputList::InputList(const std::vector<InputName>& arguments, const std::string& list, bool opens_folders,
                     FileAccess& files)
    : arguments_(std::make_shared<const std::vector<InputName>>(arguments)),
      list_(std::make_shared<const Bytes>(list.empty() ? Bytes() : read_list(list, files))),
      lines_(view(*list_)),
      opens_folders_(opens_folders) {}

std::optional<InputName> InputList::next_given() {
  if (next_argument_ < arguments_->size()) return (*arguments_)[next_argument_++];
  while (!lines_.empty()) {
    const std::string_view line = lines_.substr(0, lines_.find_first_of("\r\n"));
    lines_.remove_prefix(std::min(line.size() + 1, lines_.size()));
    if (trim(line).empty()) continue;
    return InputName{.argument = listed_path(line), .origin = InputName::Origin::list};
  }
  return std::nullopt;
}

const InputName* InputList::peek(FileAccess& files) {
  while (!next_) {
    std::optional<InputName> input = walk_ ? walk_->next(files, listed_) : next_given();
    std::error_code ignored;
    if (!input && !walk_) return nullptr;
    if (!input) {
      passed_over_ += walk_->passed_over();
      walk_.reset();
    } else if (!walk_ && opens_folders_ && input->argument != "-" &&
               fs::is_directory(input->argument, ignored)) {
      walk_.emplace(input->argument);
      has_opened_folder_ = true;
    } else {
      next_ = with_name(std::move(*input));
    }
  }
  return &*next_;
}

Bytes read_stream(int descriptor, const std::string& name) {
  constexpr size_t kPiece = size_t{64} << 10;
  constexpr size_t kMostBytes = size_t{1} << 30;  // a pipe may never end
  Bytes text;
  while (true) {
    const size_t size = text.size();
    if (size >= kMostBytes) fail_input({name}, "it is past the limit of 1 GiB");
    text.resize(size + kPiece);
    const ssize_t got = read(descriptor, text.data() + size, kPiece);
    if (got < 0 && errno != EINTR) fail_to_read(name, errno);
    text.resize(size + std::max<ssize_t>(got, 0));
    if (got == 0) return text;
  }
}

}  // namespace diorama
