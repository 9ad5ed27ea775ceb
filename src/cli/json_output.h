#pragma once

#include <string>

#include "batch/render_job.h"
#include "cli/commands.h"

// What --json prints. Each result is one line of ASCII, with its line end.
namespace diorama::cli {

std::string image_json(const Shot& shot, const WrittenImage& image, const char* backend,
                       const std::string& device);

std::string comparison_json(const Comparison& comparison, const std::string& a, const std::string& b);

std::string info_json(const Input& input, const Stage& stage, const Diagnostics& warnings);

}  // namespace diorama::cli
