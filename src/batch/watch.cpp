#include "batch/watch.h"

#include <sys/stat.h>

#include <algorithm>
#include <chrono>
#include <ctime>
#include <thread>
#include <vector>

namespace diorama {
namespace {

constexpr std::chrono::milliseconds kPollInterval{50};

int64_t nanoseconds(const timespec& time) { return int64_t{time.tv_sec} * 1'000'000'000 + time.tv_nsec; }

// All zero for a path that does not exist.
struct Stamp {
  int64_t changed = 0;
  int64_t size = 0;
  uint64_t inode = 0;
  bool is_file = false;

  bool operator==(const Stamp&) const = default;
};

std::vector<Stamp> stamps_of(std::span<const std::filesystem::path> paths) {
  std::vector<Stamp> stamps(paths.size());
  for (size_t i = 0; i < paths.size(); ++i) {
    struct stat status {};
    if (stat(paths[i].c_str(), &status) != 0) continue;
    stamps[i] = {nanoseconds(status.st_ctim), status.st_size, status.st_ino, S_ISREG(status.st_mode)};
  }
  return stamps;
}

}  // namespace

int64_t file_clock() {
  timespec now{};
  clock_gettime(CLOCK_REALTIME_COARSE, &now);
  return nanoseconds(now);
}

void wait_for_change(std::span<const std::filesystem::path> paths, int64_t since) {
  std::vector<Stamp> known = stamps_of(paths);
  // Folders are left out here because writing the output changes them. A time in the future comes
  // from another machine's clock.
  const int64_t now = std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
  bool changed = std::ranges::any_of(known, [&](const Stamp& stamp) {
    return stamp.is_file && stamp.changed >= since && stamp.changed <= now;
  });
  while (true) {
    std::this_thread::sleep_for(kPollInterval);
    std::vector<Stamp> current = stamps_of(paths);
    if (changed && current == known) return;
    changed = changed || current != known;
    known = std::move(current);
  }
}

}  // namespace diorama
