// Saying what is wrong with a command line that does not parse.
#pragma once

#include <CLI/CLI.hpp>
#include <string>

namespace diorama::cli {

// CLI11 would call a mistyped subcommand a missing one, and list a mistyped flag without advice.
std::string usage_problem(const CLI::App& program, const CLI::ParseError& error);

}  // namespace diorama::cli
