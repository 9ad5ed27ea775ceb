// Writing files whole or not at all.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "base/file_descriptor.h"

namespace diorama {

// Returns 0 or an errno.
int write_all(int descriptor, std::string_view bytes);

// Throws an output error that gives the errno's meaning.
[[noreturn]] void fail_output(const std::filesystem::path& file, int error);

// Whether `path` is "-", a pipe or a device: something to write into, not to replace.
bool is_stream(const std::filesystem::path& path);

// Whether what is written to `path` would mix with standard output, under whatever name.
bool is_standard_output(const std::filesystem::path& path);

// A file that appears under its name whole or not at all. Until commit() it has no name where the
// file system allows that, so not even SIGKILL leaves anything behind; elsewhere it has a hidden one.
// Folders on the way are created, and a stream is written directly. Failures throw output errors.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view bytes);
  void commit();

  // The path by which a child process can open the unfinished file.
  std::string draft_path() const;

 private:
  void open_draft();
  void choose_hidden_name();

  std::filesystem::path path_;
  std::filesystem::path target_;  // path_ with symbolic links followed; empty for a stream
  std::string hidden_name_;       // set while a file of that name may exist
  FileDescriptor descriptor_;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

// Makes SIGINT, SIGTERM and SIGHUP remove unfinished files before they end the process, and turns
// a closed pipe or a file size limit from a signal into an output error.
void guard_outputs_from_signals();

}  // namespace diorama
