// Inflating a deflate stream piece by piece, within a limit on the total.
#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <string_view>

#include "base/error.h"

struct inflate_state;

namespace diorama {

// What one compressed file may grow to, by base/limits.h. Thread-safe.
class InflationBudget {
 public:
  explicit InflationBudget(uint64_t file_size);

  uint64_t limit() const { return limit_; }

  // Throws an input error that names the limit.
  void spend(uint64_t bytes, const Location& where);

 private:
  uint64_t limit_;
  std::atomic<uint64_t> spent_ = 0;
};

bool is_gzip(std::string_view bytes);

class Inflater {
 public:
  // A gzip file may be several, one after another. Its checksums are verified.
  enum class Wrapper { none, gzip };

  Inflater(std::string_view packed, Wrapper wrapper, Location where);
  ~Inflater();

  // Returns how many bytes it wrote, which fall short of `target` only at the end of the stream. Throws an
  // input error if that is damaged or cut off.
  size_t read(std::span<char> target);

 private:
  bool has_ended();

  std::string_view packed_;
  Wrapper wrapper_;
  Location where_;
  std::unique_ptr<inflate_state> state_;
};

}  // namespace diorama
