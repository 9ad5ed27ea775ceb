// The parts and chunks of an OpenEXR file, through OpenEXR's C library.
#pragma once

#include <array>
#include <glm/glm.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "base/error.h"
#include "base/files.h"
#include "image/exr_chunk.h"
#include "image/exr_library.h"

namespace diorama {

// One image of the file. Its pixels are those of its data window, at its largest level.
struct ExrPart {
  int index = 0;
  std::string_view name{};
  int64_t width = 0, height = 0;
  std::vector<ExrChannel> channels{};
  std::optional<std::array<glm::dvec2, 4>> chromaticities{};  // of red, green, blue and white
};

// Throws input errors at `where`. The bytes must outlive it, and it must outlive its parts.
class ExrFile {
 public:
  struct StoredChunk {
    ExrChunk chunk;
    exr_chunk_info_t info;
  };

  // Reads the headers alone.
  ExrFile(std::string_view bytes, const Location& where);
  ExrFile(const ExrFile&) = delete;
  ExrFile& operator=(const ExrFile&) = delete;

  // Less those with deep data.
  std::vector<ExrPart> flat_parts() const;

  // They cover the part, and all lie within the file. The part's size must be within the limit.
  std::vector<StoredChunk> chunks(const ExrPart& part) const;

  // As ExrChunk lays them out. Thread-safe.
  Bytes samples(const ExrPart& part, const StoredChunk& stored) const;

 private:
  void check(exr_result_t result) const;
  [[noreturn]] void fail_damaged(std::string_view detail) const;
  Bytes decompress(const ExrPart& part, const exr_chunk_info_t& info) const;

  const ExrLibrary& exr_;
  std::string_view bytes_;
  const Location& where_;
  exr_context_t context_ = nullptr;
  std::unique_ptr<exr_context_t, exr_result_t (*)(exr_context_t*)> context_owner_{&context_, exr_.finish};
};

}  // namespace diorama
