// Parsing the command line.
#pragma once

#include <optional>

#include "cli/commands.h"

namespace diorama::cli {

struct Invocation {
  ExitCode (*run)(const Options&) = nullptr;
  Options options{};
};

// Returns nothing if it has printed the help or the version. Throws a usage error.
std::optional<Invocation> parse_arguments(int count, const char* const* arguments);

}  // namespace diorama::cli
