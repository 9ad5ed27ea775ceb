// What --json prints. Each result is one line of ASCII, with its line end.
#pragma once

#include <string>

#include "batch/output/render_job.h"
#include "cli/commands.h"

namespace diorama::cli {

std::string image_json(const RenderedImage& rendered, const WrittenImage& image, const char* backend,
                       const std::string& device);

std::string refusal_json(const Input& input, const Error& error, ExitCode code);

std::string comparison_json(const Comparison& comparison, const std::string& a, const std::string& b);

std::string info_json(const Input& input, const PreparedScene& prepared, const Diagnostics& warnings);

}  // namespace diorama::cli
