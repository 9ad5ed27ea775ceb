// Results go to standard output, and all else to standard error. Thread-safe.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/error.h"
#include "cli/commands.h"

namespace diorama::cli {

// Writes `text` as it is. Throws an output error.
void print_result(std::string_view text);

// These escape control characters, and clear the status line first.
void print_note(std::string_view line);
void print_diagnostics(const Diagnostics& diagnostics);

// Prints the error and returns its exit code.
ExitCode print_error(const Error& error);

// Whether standard error is a terminal that can redraw a line.
bool has_status_line();

// Replaces the terminal's last line, or clears it.
void show_status(std::string_view line);

// "1 image", "2 images".
std::string counted(int64_t count, std::string_view noun);

// "35 ms", "4.2 s", "3 min 05 s", "2 h 10 min".
std::string duration_text(double milliseconds);

}  // namespace diorama::cli
