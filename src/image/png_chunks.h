// The framing of a PNG file.
#pragma once

#include <isa-l/crc.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace diorama::png {

constexpr std::string_view kSignature = "\x89PNG\r\n\x1a\n";

enum class ColorType : char { grey = 0, rgb = 2, indexed = 3, grey_alpha = 4, rgba = 6 };

inline std::string big_endian(uint32_t number) {
  return {static_cast<char>(number >> 24), static_cast<char>(number >> 16), static_cast<char>(number >> 8),
          static_cast<char>(number)};
}

inline std::string chunk(std::string_view tag, std::string_view data) {
  const std::string body = std::string(tag).append(data);
  const uint32_t crc = crc32_gzip_refl(0, reinterpret_cast<const uint8_t*>(body.data()), body.size());
  return big_endian(data.size()) + body + big_endian(crc);
}

// The signature, and the chunks that come before any palette.
inline std::string head(int width, int height, int bit_depth, ColorType type, bool is_srgb) {
  std::string bytes(kSignature);
  bytes += chunk("IHDR", big_endian(width) + big_endian(height) +
                             std::string{static_cast<char>(bit_depth), static_cast<char>(type), 0, 0, 0});
  // The perceptual intent, then the gamma that the PNG standard asks to go with sRGB.
  if (is_srgb) bytes += chunk("sRGB", std::string(1, '\0')) + chunk("gAMA", big_endian(45455));
  return bytes;
}

}  // namespace diorama::png
