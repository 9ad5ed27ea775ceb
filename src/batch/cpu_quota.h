// The share of the processors that a container or service is given.
#pragma once

#include <filesystem>
#include <optional>

namespace diorama {

// The tightest CPU quota of this process's control groups and their ancestors, version 1 or 2, in whole
// processors rounded up. Nothing if there is none. `root` is where /proc and the mounts are looked for.
std::optional<int> cpu_quota(const std::filesystem::path& root = "/");

}  // namespace diorama
