#include "image/exr_dwa.h"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <glm/glm.hpp>
#include <glm/gtc/packing.hpp>
#include <map>

#include "base/binary.h"
#include "base/math.h"
#include "base/text.h"
#include "image/exr_huffman.h"

// Rules sort the channels into three kinds. Colours are coded much as in JPEG: a perceptual curve,
// Y'CbCr, and a DCT of 8x8 blocks. Alpha is run-length coded, and the rest is deflated.
namespace diorama {
namespace {

// A chunk begins with this. The rules and four sections follow, in the order of their packed sizes.
struct DwaHeader {
  uint64_t version, plain_size, plain_packed_size, ac_packed_size, dc_packed_size, runs_packed_size;
  uint64_t runs_size, runs_expanded_size, ac_count, dc_count, ac_is_deflated;
};

enum class DwaScheme { plain, dct, runs };

struct DwaRule {
  std::string_view component;
  DwaScheme scheme;
  ExrType type;
  int rgb_index = -1;
  bool any_case = true;

  bool matches(const ExrChannel& channel) const {
    return channel.type == type && (any_case ? equal_ignoring_case(channel.component(), component)
                                             : channel.component() == component);
  }
};

void require_sound(bool holds) {
  if (!holds) throw DamagedExrChunk();
}

std::string_view take_section(std::string_view& rest, uint64_t size) {
  require_sound(size <= rest.size());
  const std::string_view taken = rest.substr(0, size);
  rest.remove_prefix(size);
  return taken;
}

// Before version 2, files did not state them.
std::vector<DwaRule> implied_rules() {
  std::vector<DwaRule> rules;
  int index = 0;
  for (const char* names : {"r red", "g grn green", "b blu blue", "y by ry"}) {
    for (const std::string_view name : split_words(names))
      rules.push_back({name, DwaScheme::dct, ExrType::half, index < 3 ? index : -1});
    ++index;
  }
  for (const ExrType type : {ExrType::uint32, ExrType::half, ExrType::float32})
    rules.push_back({"a", DwaScheme::runs, type});
  return rules;
}

std::vector<DwaRule> take_rules(std::string_view& rest) {
  const auto size = load<uint16_t>(take_section(rest, 2).data());
  require_sound(size >= 2);
  std::vector<DwaRule> rules;
  for (std::string_view text = take_section(rest, size - 2); !text.empty();) {
    const std::string_view component = take_section(text, text.find('\0'));
    const auto [zero, flags, type] = load<std::array<uint8_t, 3>>(take_section(text, 3).data());
    const int scheme = flags >> 2 & 3;
    const int rgb_index = (flags >> 4) - 1;
    require_sound(scheme < 3 && type < 3 && rgb_index < 3);
    rules.push_back(
        {component, static_cast<DwaScheme>(scheme), static_cast<ExrType>(type), rgb_index, (flags & 1) != 0});
  }
  return rules;
}

Bytes inflate_section(std::string_view packed, size_t size) {
  Bytes bytes(size);
  uLongf written = size;
  require_sound(size == 0 ||
                (uncompress(reinterpret_cast<Bytef*>(bytes.data()), &written,
                            reinterpret_cast<const Bytef*>(packed.data()), packed.size()) == Z_OK &&
                 written == size));
  return bytes;
}

// A negative count goes before literal bytes, and any other before one that comes count + 1 times.
Bytes expand_byte_runs(std::string_view runs, size_t size) {
  Bytes bytes;
  bytes.reserve(size);
  while (!runs.empty() && bytes.size() < size) {
    const auto count = load<int8_t>(take_section(runs, 1).data());
    const std::string_view values = take_section(runs, count < 0 ? -count : 1);
    bytes.insert(bytes.end(), values.begin(), values.end());
    if (count > 0) bytes.insert(bytes.end(), count, values[0]);
  }
  return bytes;
}

// As in OpenEXR's ZIP compression: all low bytes, then all high ones, each less the byte before it.
std::vector<uint16_t> decode_dc(std::string_view packed, size_t count) {
  Bytes bytes = inflate_section(packed, 2 * count);
  for (size_t i = 1; i < bytes.size(); ++i) bytes[i] = static_cast<char>(bytes[i - 1] + bytes[i] - 128);
  std::vector<uint16_t> values(count);
  for (size_t i = 0; i < count; ++i)
    values[i] = static_cast<uint8_t>(bytes[i]) | static_cast<uint8_t>(bytes[count + i]) << 8;
  return values;
}

std::vector<uint16_t> decode_ac(std::string_view packed, const DwaHeader& header) {
  if (header.ac_count == 0) return {};
  if (header.ac_is_deflated == 0) return decode_exr_huffman(packed, header.ac_count);
  std::vector<uint16_t> values(header.ac_count);
  std::ranges::copy(inflate_section(packed, 2 * values.size()), reinterpret_cast<char*>(values.data()));
  return values;
}

using DctBlock = std::array<float, 64>;

// The place in a block of each coefficient, from the lowest frequency to the highest.
constexpr std::array<uint8_t, 64> kZigzag = [] {
  std::array<uint8_t, 64> places{};
  size_t next = 0;
  for (int diagonal = 0; diagonal < 15; ++diagonal) {
    for (int step = 0; step <= diagonal; ++step) {
      const int y = diagonal % 2 == 1 ? step : diagonal - step;
      if (y < 8 && diagonal - y < 8) places[next++] = 8 * y + diagonal - y;
    }
  }
  return places;
}();

// The orthonormal inverse DCT, as two products of matrices.
DctBlock inverse_dct(const DctBlock& coefficients) {
  static const DctBlock kBasis = [] {
    DctBlock basis{};
    for (int frequency = 0; frequency < 8; ++frequency) {
      for (int x = 0; x < 8; ++x)
        basis[8 * frequency + x] =
            math::cos_degrees(frequency == 0 ? 45 : 11.25 * (2 * x + 1) * frequency) / 2;
    }
    return basis;
  }();
  DctBlock samples{};
  for (int v = 0; v < 8; ++v) {
    std::array<float, 8> row{};
    for (int u = 0; u < 8; ++u) {
      for (int x = 0; x < 8; ++x) row[x] += coefficients[8 * v + u] * kBasis[8 * u + x];
    }
    for (int y = 0; y < 8; ++y) {
      for (int x = 0; x < 8; ++x) samples[8 * y + x] += kBasis[8 * v + y] * row[x];
    }
  }
  return samples;
}

// Undoes the perceptual curve, a gamma of 2.2 up to 1 and a logarithm above, from half to half.
uint16_t linear_half(uint16_t encoded) {
  constexpr uint16_t kSign = 0x8000, kInfinity = 0x7C00;
  static const std::vector<uint16_t> kTable = [] {
    constexpr double kLog2OfE = 1.4426950408889634, kOverflow = 17;
    std::vector<uint16_t> table(kSign, 0);
    for (uint16_t bits = 1; bits < kInfinity; ++bits) {
      const double value = glm::unpackHalf1x16(bits);
      const double stops = 2.2 * (value <= 1 ? math::log2(value) : kLog2OfE * (value - 1));
      table[bits] = glm::packHalf1x16(static_cast<float>(math::exp2(std::min(stops, kOverflow))));
    }
    return table;
  }();
  return (encoded & kSign) | kTable[encoded & ~kSign];
}

class DwaDecoder {
 public:
  DwaDecoder(const ExrChunk& chunk, std::span<const ExrChannel> channels) {
    for (const ExrChannel& channel : channels) planes_.push_back({channel, chunk.columns(channel)});
    size_t size = 0;
    for (int y = chunk.top; y < chunk.top + chunk.height; ++y) {
      for (Plane& plane : planes_) {
        if (y % plane.channel.y_step != 0) continue;
        plane.row_starts.push_back(size);
        size += plane.row_size();
      }
    }
    samples_.resize(size);
  }

  Bytes decode(std::string_view rest) {
    const auto header = load<DwaHeader>(take_section(rest, sizeof(DwaHeader)).data());
    // Blocks pad a channel to 64 times its samples at most, and runs grow by less.
    require_sound(header.version <= 2 && header.ac_is_deflated <= 1 &&
                  std::max({header.plain_size, header.runs_size, header.runs_expanded_size, header.ac_count,
                            header.dc_count}) <= 64 * samples_.size());
    const std::vector<Rgb> colors = classify(header.version < 2 ? implied_rules() : take_rules(rest));
    const Bytes plain = inflate_section(take_section(rest, header.plain_packed_size), header.plain_size);
    const std::vector<uint16_t> ac = decode_ac(take_section(rest, header.ac_packed_size), header);
    const std::vector<uint16_t> dc = decode_dc(take_section(rest, header.dc_packed_size), header.dc_count);
    const Bytes runs =
        expand_byte_runs(view(inflate_section(take_section(rest, header.runs_packed_size), header.runs_size)),
                         header.runs_expanded_size);

    ac_ = ac;
    dc_ = dc;
    for (const Rgb& rgb : colors) decode_blocks(rgb);
    std::string_view plain_rest = view(plain), runs_rest = view(runs);
    for (Plane& plane : planes_) {
      if (plane.is_decoded) continue;
      if (plane.scheme == DwaScheme::dct) decode_blocks(std::array{&plane});
      if (plane.scheme == DwaScheme::runs) gather_bytes(plane, runs_rest);
      if (plane.scheme == DwaScheme::plain) copy_rows(plane, plain_rest);
    }
    return std::move(samples_);
  }

 private:
  struct Plane {
    ExrChannel channel;
    int columns;
    std::vector<size_t> row_starts{};  // in samples_
    DwaScheme scheme = DwaScheme::plain;
    bool is_decoded = false;

    size_t row_size() const { return columns * channel.sample_size(); }
  };
  using Rgb = std::array<Plane*, 3>;

  // Sets each plane's scheme, and returns those that are coded together, in the order of their layers.
  std::vector<Rgb> classify(const std::vector<DwaRule>& rules) {
    std::map<std::string_view, Rgb> layers;
    for (Plane& plane : planes_) {
      const std::string_view layer = plane.channel.layer();
      for (const DwaRule& rule : rules) {
        if (!rule.matches(plane.channel)) continue;
        plane.scheme = rule.scheme;
        if (rule.rgb_index >= 0) layers[layer.substr(0, layer.size() - 1)][rule.rgb_index] = &plane;
      }
    }
    std::vector<Rgb> colors;
    for (const auto& layer : layers) {
      const Rgb& rgb = layer.second;
      const auto is_like_red = [&](const Plane* plane) {
        return plane != nullptr && plane->channel.x_step == rgb[0]->channel.x_step &&
               plane->channel.y_step == rgb[0]->channel.y_step;
      };
      if (std::ranges::all_of(rgb, is_like_red)) colors.push_back(rgb);
    }
    return colors;
  }

  void copy_rows(const Plane& plane, std::string_view& rest) {
    for (const size_t start : plane.row_starts)
      std::ranges::copy(take_section(rest, plane.row_size()), samples_.data() + start);
  }

  // The first bytes of all samples come first, then the second bytes, and so on.
  void gather_bytes(const Plane& plane, std::string_view& rest) {
    const size_t size = plane.channel.sample_size();
    for (size_t byte = 0; byte < size; ++byte) {
      for (const size_t start : plane.row_starts) {
        const std::string_view row = take_section(rest, plane.columns);
        for (size_t x = 0; x < row.size(); ++x) samples_[start + x * size + byte] = row[x];
      }
    }
  }

  // In place of a coefficient, 0xFFnn stands for nn zeros, and 0xFF00 for zeros to the end.
  DctBlock take_block(uint16_t dc) {
    DctBlock coefficients{glm::unpackHalf1x16(dc)};
    for (size_t i = 1; i < coefficients.size(); ac_ = ac_.subspan(1)) {
      require_sound(!ac_.empty());
      if (ac_[0] >> 8 == 0xFF) {
        i += ac_[0] == 0xFF00 ? coefficients.size() : ac_[0] & 0xFF;
      } else {
        coefficients[kZigzag[i++]] = glm::unpackHalf1x16(ac_[0]);
      }
    }
    return inverse_dct(coefficients);
  }

  void store(const Plane& plane, const DctBlock& block, size_t left, size_t top, bool is_curved) {
    for (size_t y = top; y < std::min(top + 8, plane.row_starts.size()); ++y) {
      for (size_t x = left; x < std::min<size_t>(left + 8, plane.columns); ++x) {
        const uint16_t coded = glm::packHalf1x16(block[8 * (y - top) + x - left]);
        const uint16_t half = is_curved ? linear_half(coded) : coded;
        char* sample = &samples_[plane.row_starts[y] + x * plane.channel.sample_size()];
        if (plane.channel.type == ExrType::half) {
          std::memcpy(sample, &half, sizeof(half));
        } else {
          const float wide = glm::unpackHalf1x16(half);
          std::memcpy(sample, &wide, sizeof(wide));
        }
      }
    }
  }

  // The DC coefficients come plane by plane, and the others block by block.
  template <size_t N>
  void decode_blocks(const std::array<Plane*, N>& planes) {
    const size_t across = (planes[0]->columns + 7) / 8;
    const size_t count = across * ((planes[0]->row_starts.size() + 7) / 8);
    require_sound(dc_.size() >= N * count);
    const bool is_curved = N == 3 || !planes[0]->channel.is_perceptually_linear;
    for (size_t i = 0; i < count; ++i) {
      std::array<DctBlock, N> blocks;
      for (size_t k = 0; k < N; ++k) blocks[k] = take_block(dc_[k * count + i]);
      if constexpr (N == 3) to_rgb(blocks);
      for (size_t k = 0; k < N; ++k) store(*planes[k], blocks[k], i % across * 8, i / across * 8, is_curved);
    }
    dc_ = dc_.subspan(N * count);
    for (Plane* plane : planes) plane->is_decoded = true;
  }

  // From the Y'CbCr of Rec. 709.
  static void to_rgb(std::array<DctBlock, 3>& blocks) {
    for (size_t i = 0; i < blocks[0].size(); ++i) {
      const float luma = blocks[0][i], cb = blocks[1][i], cr = blocks[2][i];
      blocks[0][i] = luma + 1.5747F * cr;
      blocks[1][i] = luma - 0.1873F * cb - 0.4682F * cr;
      blocks[2][i] = luma + 1.8556F * cb;
    }
  }

  std::vector<Plane> planes_;
  Bytes samples_;
  std::span<const uint16_t> ac_, dc_;  // what is left of them
};

}  // namespace

Bytes decompress_dwa(std::string_view packed, const ExrChunk& chunk, std::span<const ExrChannel> channels) {
  return DwaDecoder(chunk, channels).decode(packed);
}

}  // namespace diorama
