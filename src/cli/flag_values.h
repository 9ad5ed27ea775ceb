// The values of flags that are more than a word. Each throws a usage error that shows the right form.
#pragma once

#include <string_view>
#include <vector>

#include "batch/job.h"

namespace diorama::cli {

[[noreturn]] void refuse_value(std::string_view flag, std::string_view text, std::string_view expected);

int parse_count(std::string_view flag, std::string_view text, int least, int most);
std::vector<Override> parse_size(std::string_view text);
Override parse_turntable(std::string_view text);
std::vector<Override> parse_clip(std::string_view text);
Override parse_assignment(std::string_view text);
FrameChoice parse_frames(std::string_view text);
Shard parse_shard(std::string_view text);

}  // namespace diorama::cli
