#include "batch/output/output_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <set>
#include <utility>

#include "base/error.h"
#include "base/text.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

constexpr int kEndingSignals[] = {SIGINT, SIGTERM, SIGHUP};

sigset_t ending_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : kEndingSignals) sigaddset(&signals, number);
  return signals;
}

// The hidden names in use. The signal handler takes the lock and never gives it back, so no file
// can be created between its sweep and the end of the process.
std::set<const char*> hidden_names;
std::atomic_flag hidden_names_busy;

void lock_hidden_names() {
  const timespec moment{.tv_sec = 0, .tv_nsec = 20'000};
  while (hidden_names_busy.test_and_set(std::memory_order_acquire)) nanosleep(&moment, nullptr);
}

// Blocks the signals too, or the handler could wait for the thread that it interrupted.
class HiddenNamesLock {
 public:
  HiddenNamesLock() {
    const sigset_t signals = ending_signals();
    pthread_sigmask(SIG_BLOCK, &signals, &previous_);
    lock_hidden_names();
  }
  ~HiddenNamesLock() {
    hidden_names_busy.clear(std::memory_order_release);
    pthread_sigmask(SIG_SETMASK, &previous_, nullptr);
  }
  HiddenNamesLock(const HiddenNamesLock&) = delete;
  HiddenNamesLock& operator=(const HiddenNamesLock&) = delete;

 private:
  sigset_t previous_{};
};

void sweep_and_die(int number) {
  lock_hidden_names();
  for (const char* name : hidden_names) unlink(name);
  std::signal(number, SIG_DFL);
  raise(number);  // the shell must see the signal, or it would go on with its loop
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  _exit(128 + number);  // a container's first process is not ended by default actions
}

fs::path follow_links(fs::path path) {
  constexpr int kMostLinks = 40;  // Linux's own limit
  std::error_code error;
  for (int links = 0; fs::is_symlink(path, error); ++links) {
    if (links == kMostLinks) fail_output(path, ELOOP);
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

std::string own_descriptor_path(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

}  // namespace

int write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) bytes.remove_prefix(written);
  }
  return 0;
}

void fail_output(const fs::path& file, int error) {
  throw Error(Fault::output, {file == "-" ? "standard output" : file.string()},
              "cannot write it: " + describe_errno(error));
}

bool is_stream(const fs::path& path) {
  std::error_code error;
  return path == "-" || path == "/dev/stdout" || fs::is_other(path, error);
}

bool is_standard_output(const fs::path& path) {
  struct stat own {};
  const auto is_own = [&](const char* name) {
    struct stat other {};
    return stat(name, &other) == 0 && other.st_dev == own.st_dev && other.st_ino == own.st_ino;
  };
  if (path == "-" || path == "/dev/stdout") return true;
  return fstat(STDOUT_FILENO, &own) == 0 && is_own(path.c_str()) && !is_own("/dev/null");
}

OutputFile::OutputFile(fs::path path) : path_(std::move(path)) {
  if (path_ == "-" || path_ == "/dev/stdout") {
    descriptor_.reset(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
  } else if (is_stream(path_)) {
    descriptor_.reset(open(path_.c_str(), O_WRONLY | O_CLOEXEC));
  } else {
    open_draft();
  }
  if (descriptor_.get() < 0) fail_output(path_, errno);
}

OutputFile::~OutputFile() {
  if (hidden_name_.empty()) return;
  const HiddenNamesLock lock;
  unlink(hidden_name_.c_str());
  hidden_names.erase(hidden_name_.c_str());
}

void OutputFile::choose_hidden_name() {
  uint64_t random = 0;  // process ids repeat across the machines that share a folder
  if (getrandom(&random, sizeof random, 0) < 0) fail_output(path_, errno);
  hidden_name_ = target_.parent_path() / fmt::format(".diorama-{:016x}.tmp", random);
}

void OutputFile::open_draft() {
  target_ = follow_links(path_);
  const fs::path folder = target_.has_parent_path() ? target_.parent_path() : ".";
  std::error_code error;
  if (fs::is_directory(target_, error)) fail_output(path_, EISDIR);
  if (fs::create_directories(folder, error); error) fail_output(path_, error.value());

  constexpr mode_t kMode = 0666;  // less the umask
  static const bool can_name_later = access("/proc/self/fd", X_OK) == 0;
  if (can_name_later) descriptor_.reset(open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, kMode));
  if (descriptor_.get() >= 0) return;

  choose_hidden_name();
  const HiddenNamesLock lock;
  descriptor_.reset(open(hidden_name_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, kMode));
  if (descriptor_.get() < 0) fail_output(path_, errno);
  hidden_names.insert(hidden_name_.c_str());
}

void OutputFile::write(std::string_view bytes) {
  if (const int error = write_all(descriptor_.get(), bytes)) fail_output(path_, error);
}

void OutputFile::commit() {
  if (!target_.empty() && hidden_name_.empty()) {
    const auto link_as = [draft = own_descriptor_path(descriptor_.get())](const char* name) {
      return linkat(AT_FDCWD, draft.c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
    };
    if (link_as(target_.c_str())) return;
    if (errno != EEXIST) fail_output(path_, errno);
    choose_hidden_name();  // only rename can replace a file
    const HiddenNamesLock lock;
    hidden_names.insert(hidden_name_.c_str());
    if (!link_as(hidden_name_.c_str())) fail_output(path_, errno);
  }
  // A network file system may report a full disk only now.
  if (const int error = descriptor_.reset()) fail_output(path_, error);
  if (!target_.empty() && rename(hidden_name_.c_str(), target_.c_str()) != 0) fail_output(path_, errno);
}

std::string OutputFile::draft_path() const {
  if (!hidden_name_.empty()) return hidden_name_;
  return fs::canonical("/proc/self/fd") / std::to_string(descriptor_.get());
}

void write_file(const fs::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

void guard_outputs_from_signals() {
  struct sigaction action {};
  action.sa_handler = sweep_and_die;
  action.sa_mask = ending_signals();
  for (const int number : kEndingSignals) {
    struct sigaction inherited {};
    sigaction(number, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaction(number, &action, nullptr);  // nohup must keep working
  }
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace diorama
