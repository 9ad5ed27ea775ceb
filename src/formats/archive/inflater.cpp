#include "formats/archive/inflater.h"

#include <fmt/core.h>
#include <isa-l/igzip_lib.h>

#include <algorithm>

#include "base/limits.h"

namespace diorama {

InflationBudget::InflationBudget(uint64_t file_size)
    : limit_(std::clamp(file_size * limits::kInflationRatio, limits::kLeastInflatedBytes,
                        limits::kMostInflatedBytes)) {}

void InflationBudget::spend(uint64_t bytes, const Location& where) {
  if (bytes <= limit_ && (spent_ += bytes) <= limit_) return;
  fail_input(
      where,
      fmt::format("it inflates past the limit of {} MiB for a compressed file of this size; unpack it first",
                  limit_ >> 20));
}

bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B\x08"); }

Inflater::Inflater(std::string_view packed, Wrapper wrapper, Location where)
    : packed_(packed), wrapper_(wrapper), where_(std::move(where)), state_(new inflate_state) {
  isal_inflate_init(state_.get());
  state_->crc_flag = wrapper == Wrapper::gzip ? ISAL_GZIP : ISAL_DEFLATE;
}

Inflater::~Inflater() = default;

bool Inflater::has_ended() {
  if (state_->block_state != ISAL_BLOCK_FINISH) return false;
  if (wrapper_ == Wrapper::none || !packed_.starts_with('\x1F')) return true;
  isal_inflate_reset(state_.get());
  state_->crc_flag = ISAL_GZIP;
  return false;
}

size_t Inflater::read(std::span<char> target) {
  constexpr size_t kMostAtOnce = size_t{1} << 30;  // ISA-L counts in 32 bits
  size_t written = 0;
  while (written < target.size() && !has_ended()) {
    const size_t offered = std::min(packed_.size(), kMostAtOnce);
    const size_t room = std::min(target.size() - written, kMostAtOnce);
    state_->next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(packed_.data()));
    state_->avail_in = offered;
    state_->next_out = reinterpret_cast<uint8_t*>(&target[written]);
    state_->avail_out = room;
    if (isal_inflate(state_.get()) < 0) fail_input(where_, "its compressed data is damaged");
    // At the end ISA-L hands back what it had read ahead, which may be from an earlier call.
    packed_ = {reinterpret_cast<const char*>(state_->next_in), packed_.data() + packed_.size()};
    written += room - state_->avail_out;
    if (state_->avail_in == offered && state_->avail_out == room && state_->block_state != ISAL_BLOCK_FINISH)
      fail_input(where_, "the file is cut off");
  }
  return written;
}

}  // namespace diorama
