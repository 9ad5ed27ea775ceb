// Errors and warnings that name their place.
#pragma once

#include <exception>
#include <string>
#include <vector>

namespace diorama {

// A place in an input. Lines and columns count from 1; 0 and "" mean unknown.
struct Location {
  std::string file{};
  int line = 0;
  int column = 0;
  std::string key{};  // dotted path of a scene key, such as "lights.1.type"

  bool operator==(const Location&) const = default;
};

enum class Severity { warning, error };

struct Diagnostic {
  Severity severity = Severity::error;
  Location where{};
  std::string message{};  // the cause, and the remedy where there is one

  bool operator==(const Diagnostic&) const = default;
};

using Diagnostics = std::vector<Diagnostic>;

// "scene.json:12:15: error: lights.1.type: message". May hold control characters from a file.
std::string to_string(const Diagnostic& diagnostic);

void warn(Diagnostics& warnings, Location where, std::string message);

// Whose fault a failure is. Each has an exit code of its own.
enum class Fault { usage, input, backend, output, internal };

// The one exception that the project throws. It carries every problem found, at least one.
class Error : public std::exception {
 public:
  Error(Fault fault, Diagnostics diagnostics);
  Error(Fault fault, Location where, std::string message);

  Fault fault() const { return fault_; }
  const Diagnostics& diagnostics() const { return diagnostics_; }
  const char* what() const noexcept override { return text_.c_str(); }

 private:
  Fault fault_;
  Diagnostics diagnostics_;
  std::string text_;
};

[[noreturn]] void fail_input(Location where, std::string message);

// What an errno means, in lower case.
std::string describe_errno(int code);

// A fault of our own, met at `where`.
Error internal_error(Location where, const std::string& cause);

}  // namespace diorama
