#include "batch/cpu_quota.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <fstream>
#include <sstream>

#include "base/numbers.h"
#include "base/text.h"

// The files are described in the kernel's cgroup-v2 and sched-bwc pages, and in proc(5).
namespace diorama {
namespace {

namespace fs = std::filesystem;

enum class Version { v1, v2 };

// Empty if it cannot be read. These files report no size, so FileAccess would read nothing.
std::string contents(const fs::path& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return std::string(trim(text.str()));
}

bool lists_cpu(std::string_view controllers) {
  return std::ranges::count(split(controllers, ","), "cpu") > 0;
}

// mountinfo writes a blank or a backslash in a path as three octal digits, such as \040.
fs::path unescaped(std::string_view field) {
  std::string path;
  while (!field.empty()) {
    const auto code = field[0] == '\\' ? parse_exactly<uint8_t>(field.substr(1, 3), 8) : std::nullopt;
    path += code ? static_cast<char>(*code) : field[0];
    field.remove_prefix(std::min<size_t>(code ? 4 : 1, field.size()));
  }
  return path;
}

// From the lines "id:controllers:path" of /proc/self/cgroup.
std::optional<fs::path> own_group(std::string_view groups, Version version) {
  for (const std::string_view line : split(groups, "\n")) {
    const std::vector<std::string_view> fields = split(line, ":");
    if (fields.size() >= 3 && (version == Version::v2 ? fields[1].empty() : lists_cpu(fields[1])))
      return line.substr(fields[0].size() + fields[1].size() + 2);
  }
  return std::nullopt;
}

// INT_MAX for a group with no quota, which version 1 writes as -1 and version 2 as "max".
int quota_of(const fs::path& group, Version version) {
  const std::string text = version == Version::v2 ? contents(group / "cpu.max")
                                                  : contents(group / "cpu.cfs_quota_us") + " " +
                                                        contents(group / "cpu.cfs_period_us");
  const std::vector<std::string_view> words = split(text, " ");
  const double quota = parse_number(words.front()).value_or(0);
  const double period = parse_number(words.back()).value_or(0);
  return quota > 0 && period > 0 ? static_cast<int>(std::min<double>(std::ceil(quota / period), INT_MAX))
                                 : INT_MAX;
}

// A line of mountinfo is "id parent device root mount-point options... - type source super-options".
int quota_under_mount(std::string_view line, std::string_view groups, const fs::path& root) {
  const std::vector<std::string_view> fields = split(line, " ");
  const auto dash = std::ranges::find(fields, "-");
  if (dash - fields.begin() < 5 || fields.end() - dash < 4) return INT_MAX;
  if (dash[1] != "cgroup2" && !(dash[1] == "cgroup" && lists_cpu(dash[3]))) return INT_MAX;
  const Version version = dash[1] == "cgroup2" ? Version::v2 : Version::v1;
  const std::optional<fs::path> own = own_group(groups, version);
  if (!own) return INT_MAX;

  // In a container the mount shows only part of the tree, perhaps one that we are not in.
  const fs::path steps = own->lexically_relative(unescaped(fields[3]));
  if (steps.empty() || *steps.begin() == "..") return INT_MAX;
  fs::path group = root / unescaped(fields[4]).relative_path();
  int least = quota_of(group, version);
  for (const fs::path& step : steps) least = std::min(least, quota_of(group /= step, version));
  return least;
}

}  // namespace

std::optional<int> cpu_quota(const fs::path& root) {
  const std::string groups = contents(root / "proc/self/cgroup");
  const std::string mounts = contents(root / "proc/self/mountinfo");
  int least = INT_MAX;
  for (const std::string_view line : split(mounts, "\n"))
    least = std::min(least, quota_under_mount(line, groups, root));
  return least < INT_MAX ? std::optional(least) : std::nullopt;
}

}  // namespace diorama
