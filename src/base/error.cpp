#include "base/error.h"

#include <system_error>
#include <utility>

#include "base/text.h"

namespace diorama {

std::string to_string(const Diagnostic& diagnostic) {
  const Location& where = diagnostic.where;
  std::string text = where.file.empty() ? "diorama" : where.file;
  if (where.line > 0) text += ":" + std::to_string(where.line);
  if (where.line > 0 && where.column > 0) text += ":" + std::to_string(where.column);
  text += diagnostic.severity == Severity::error ? ": error: " : ": warning: ";
  if (!where.key.empty()) text += where.key + ": ";
  return text + diagnostic.message;
}

void warn(Diagnostics& warnings, Location where, std::string message) {
  warnings.push_back({Severity::warning, std::move(where), std::move(message)});
}

Error::Error(Fault fault, Diagnostics diagnostics) : fault_(fault), diagnostics_(std::move(diagnostics)) {
  for (const Diagnostic& diagnostic : diagnostics_) {
    if (!text_.empty()) text_ += '\n';
    text_ += to_string(diagnostic);
  }
}

Error::Error(Fault fault, Location where, std::string message)
    : Error(fault, Diagnostics{{Severity::error, std::move(where), std::move(message)}}) {}

std::string describe_errno(int code) { return to_lower(std::generic_category().message(code)); }

Error internal_error(Location where, const std::string& cause) {
  return {Fault::internal, std::move(where),
          "this is a fault in Diorama, not in the input; please report it: " + cause};
}

void fail_input(Location where, std::string message) {
  throw Error(Fault::input, std::move(where), std::move(message));
}

}  // namespace diorama
