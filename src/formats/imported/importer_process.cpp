#include "formats/imported/importer_process.h"

#include <fmt/core.h>
#include <sys/wait.h>

#include <array>
#include <cstring>

#include "base/child_process.h"
#include "base/file_descriptor.h"
#include "base/numbers.h"
#include "base/text.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

fs::path own_folder() {
  std::error_code ignored;
  return fs::read_symlink("/proc/self/exe", ignored).parent_path();
}

// Beside the program in a build, and in libexec once installed, wherever that is.
std::optional<fs::path> find_importer(std::string_view program) {
  const char* chosen = std::getenv("DIORAMA_IMPORTERS");
  const bool is_chosen = chosen != nullptr && *chosen != '\0';
  const fs::path own = own_folder();
  for (const fs::path& folder :
       is_chosen ? std::vector<fs::path>{chosen} : std::vector{own, own.parent_path() / "libexec/diorama"}) {
    if (!folder.empty() && access((folder / program).c_str(), X_OK) == 0) return folder / program;
  }
  return std::nullopt;
}

std::string how_to_get_importers() {
  const fs::path prefix = own_folder().parent_path();
  const fs::path script = prefix / "scripts/build-importers";
  if (access(script.c_str(), X_OK) == 0) return fmt::format("run `{}`", script.native());
  if (access((prefix / "lib/diorama").c_str(), F_OK) == 0) {  // only an archive brings libraries
    return fmt::format(
        "run `tar -xzf diorama-importers-*.tar.gz --strip-components=1 -C {}` where Diorama's archives are",
        prefix.native());
  }
  if (prefix == "/usr")
    return "run `sudo apt-get install ./diorama-importers_*.deb` where Diorama's packages are";
  return fmt::format("run `scripts/build-importers {}` in Diorama's source", prefix.native());
}

// Counts time in short waits, so that a batch that is suspended and resumed loses none.
class TimeAllowance {
 public:
  explicit TimeAllowance(const Importer& importer) : rate_(importer.seconds_a_megabyte) {
    const char* stated = std::getenv("DIORAMA_IMPORT_TIMEOUT");
    if (stated == nullptr || *stated == '\0') return;
    seconds_ = parse_number(stated).value_or(0);
    rate_ = 0;
    if (seconds_ <= 0)
      throw Error(
          Fault::usage, {},
          fmt::format("DIORAMA_IMPORT_TIMEOUT: expected seconds above 0, found {}", in_quotes(stated)));
  }

  void add_file(size_t size) { seconds_ += rate_ * static_cast<double>(size) / 1e6; }

  void wait(int socket, short events, const Location& where) {
    constexpr int kMilliseconds = 100;
    if (pollfd watched{socket, events, 0}; poll(&watched, 1, kMilliseconds) == 0)
      waited_ += kMilliseconds / 1000.0;
    if (waited_ <= seconds_) return;
    fail_input(where, fmt::format(
                          "the importer was stopped at its limit of {:.4g} seconds; the file may be damaged. "
                          "DIORAMA_IMPORT_TIMEOUT sets another limit",
                          seconds_));
  }

 private:
  double seconds_ = 30;
  double rate_;
  double waited_ = 0;
};

// Leaves our end of the channel in `socket`. What the libraries print is thrown away.
void start_importer(const fs::path& program, const Location& where, FileDescriptor& socket,
                    ChildProcess& child) {
  std::array<int, 2> ends{-1, -1};
  int error = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0 ? 0 : errno;
  socket.reset(ends[0]);
  const FileDescriptor theirs(ends[1]);
  constexpr int kNull = ChildProcess::kNullDevice;
  if (error == 0) {
    error = child.start({program, imported::kProtocol}, {{theirs.get(), imported::kChannelDescriptor},
                                                         {kNull, STDIN_FILENO},
                                                         {kNull, STDOUT_FILENO},
                                                         {kNull, STDERR_FILENO}});
  }
  if (error != 0)
    fail_input(where, fmt::format("cannot start {}: {}", program.native(), describe_errno(error)));
}

std::string why_it_ended(const fs::path& program, int status) {
  constexpr int kLoaderFailed = 127;
  if (WIFSIGNALED(status)) {
    return fmt::format("the importer crashed on it ({}); the file may be damaged, or too large",
                       to_lower(strsignal(WTERMSIG(status))));
  }
  const int code = WEXITSTATUS(status);
  if (code != kLoaderFailed && code != imported::kOtherProtocolExit)
    return fmt::format("the importer gave up on it, with exit code {}", code);
  return fmt::format("{} {}; {}", program.native(),
                     code == kLoaderFailed ? "lacks a library" : "is of another release",
                     how_to_get_importers());
}

// Importers try names that need not be there, so a missing file is theirs to report.
imported::File file_for_importer(const std::string& written, const fs::path& model, LoadContext& context) {
  const std::optional<fs::path> found =
      context.files.find(model.parent_path(), written, {model}, context.warnings);
  if (!found) return {};
  return {written, std::string(view(context.files.read(*found, {model})))};
}

}  // namespace

imported::Scene run_importer(const Importer& importer, std::string_view format_title, const fs::path& file,
                             imported::File model, LoadContext& context) {
  constexpr int kMostFiles = 100'000;
  const Location where{file};
  const std::optional<fs::path> program = find_importer(importer.program);
  if (!program)
    fail_input(where, fmt::format("{} files need {}, which is not installed; {}", format_title,
                                  importer.program, how_to_get_importers()));
  TimeAllowance time(importer);
  FileDescriptor socket;
  ChildProcess child;
  start_importer(*program, where, socket, child);
  imported::Channel channel(socket.get(), [&](short events) { time.wait(socket.get(), events, where); });
  try {
    std::set<std::string> sent;
    for (int count = 0; count < kMostFiles; ++count) {
      if (sent.insert(model.name).second) time.add_file(model.bytes.size());
      channel.send(std::exchange(model, {}));
      const auto reply = channel.receive<imported::Reply>();
      if (reply == imported::Reply::scene) return channel.receive<imported::Scene>();
      if (reply > imported::Reply::refusal) fail_input(where, "the importer's answer makes no sense");
      const auto text = channel.receive<std::string>();
      if (reply == imported::Reply::refusal)
        fail_input(where, fmt::format("it cannot be read as {}: {}", format_title, text));
      model = file_for_importer(text, file, context);
    }
  } catch (const imported::ChannelClosed&) {
    fail_input(where, why_it_ended(*program, child.stop()));
  }
  fail_input(where, fmt::format("it names more files than the limit of {}", kMostFiles));
}

}  // namespace diorama
