#include "assets/environment/ring_sums.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "assets/environment/sphere_grid.h"
#include "base/contract.h"
#include "base/wide_vectors.h"

namespace diorama {
namespace {

// Neighbouring rows read nearly the same texels, so they are summed together, in registers.
constexpr int kRowsAtOnce = 4;
constexpr int kFloatsAtOnce = 16;

// A row turned as far one way as the other, and its weight in each row that is summed.
struct TurnedPair {
  const float* left;
  const float* right;
  std::array<float, kRowsAtOnce> weights;
};

DIORAMA_WIDE_VECTORS void add_pairs(std::span<const TurnedPair> pairs, ptrdiff_t row_floats, float* rows) {
  using EightFloats = float __attribute__((vector_size(32)));
  constexpr int kVectors = kFloatsAtOnce / 8;
  for (ptrdiff_t first = 0; first < row_floats; first += kFloatsAtOnce) {
    const auto place = [&](ptrdiff_t i) {
      return rows + i / kVectors * row_floats + first + i % kVectors * 8;
    };
    EightFloats sums[kRowsAtOnce * kVectors];
    for (int i = 0; i < kRowsAtOnce * kVectors; ++i) std::memcpy(&sums[i], place(i), sizeof(EightFloats));
    for (const TurnedPair& pair : pairs) {
      for (ptrdiff_t i = 0; i < kVectors; ++i) {
        EightFloats left;
        EightFloats right;
        std::memcpy(&left, pair.left + first + 8 * i, sizeof left);
        std::memcpy(&right, pair.right + first + 8 * i, sizeof right);
        for (ptrdiff_t row = 0; row < kRowsAtOnce; ++row)
          sums[row * kVectors + i] += (left + right) * pair.weights[row];
      }
    }
    for (int i = 0; i < kRowsAtOnce * kVectors; ++i) std::memcpy(place(i), &sums[i], sizeof(EightFloats));
  }
}

}  // namespace

RingSource::RingSource(const HdrImage& image) : rows_(2 * image.width, image.height) {
  DIORAMA_ASSERT(image.width == 2 * image.height && image.width % kFloatsAtOnce == 0);
  const int half_turn = image.width / 2;
  for (int y = 0; y < image.height; ++y) {
    std::ranges::rotate_copy(image.row(y), image.row(y).begin() + half_turn, &rows_.at(0, y));
    std::copy_n(&rows_.at(0, y), image.width, &rows_.at(image.width, y));
    const double polar = 180 * (y + 0.5) / image.height;
    const double area = cap_area((y + 1.0) / image.height) - cap_area(static_cast<double>(y) / image.height);
    rings_.push_back({math::cos_degrees(polar), math::sin_degrees(polar), area / image.width});
  }
  for (int step = 0; step <= half_turn; ++step)
    turn_cosines_.push_back(math::cos_degrees(360.0 * step / image.width));
}

void RingSource::add_to_rows(RingSums& sums, int top, double least_cosine, const Lobe& lobe) const {
  struct Use {
    uint32_t pair;
    int row;
    double share;
  };
  const int half_turn = height();
  std::vector<TurnedPair> pairs;
  std::vector<Use> uses;
  std::vector<double> cosines;
  for (int from = 0; from < height(); ++from) {
    const size_t first_pair = pairs.size();
    const Ring& source = rings_[from];
    for (int row = 0; row < kRowsAtOnce; ++row) {
      const Ring& own = rings_[top + row];
      for (int step = 0; step <= half_turn; ++step) {
        const double cosine = own.height * source.height + own.radius * source.radius * turn_cosines_[step];
        if (cosine <= least_cosine) break;
        if (first_pair + step == pairs.size())
          pairs.push_back({&rows_.at(half_turn - step, from).x, &rows_.at(half_turn + step, from).x, {}});
        const bool is_single = step == 0 || step == half_turn;
        uses.push_back(
            {static_cast<uint32_t>(first_pair + step), row, source.solid_angle * (is_single ? 0.5 : 1)});
        cosines.push_back(cosine);
      }
    }
  }
  const std::vector<double> values = lobe(cosines);
  for (size_t i = 0; i < uses.size(); ++i)
    pairs[uses[i].pair].weights[uses[i].row] = std::max(static_cast<float>(values[i] * uses[i].share), 0.0f);
  std::erase_if(pairs, [](const TurnedPair& pair) { return pair.weights == decltype(pair.weights){}; });

  std::array<float, kRowsAtOnce> totals{};
  std::copy_n(&sums.weights[top], kRowsAtOnce, totals.begin());
  for (const TurnedPair& pair : pairs) {
    for (int row = 0; row < kRowsAtOnce; ++row) totals[row] += 2 * pair.weights[row];
  }
  std::ranges::copy(totals, &sums.weights[top]);
  add_pairs(pairs, ptrdiff_t{3} * sums.radiance.width, &sums.radiance.at(0, top).x);
}

void RingSource::add_to(RingSums& sums, double least_cosine, const Lobe& lobe) const {
  tbb::parallel_for(0, height(), kRowsAtOnce, [&](int top) { add_to_rows(sums, top, least_cosine, lobe); });
}

}  // namespace diorama
