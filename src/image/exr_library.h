// OpenEXR's C library, loaded when the first such image is met. Debian has no static archive of it,
// and linking it would add a twelfth to the time that every run takes to start.
#pragma once

#include <openexr.h>

#include "base/error.h"

namespace diorama {

// Each member is the library's function of that name, less "exr_".
class ExrLibrary {
  // These come first, as the functions' initialisers use them.
  void* handle_;
  bool is_complete_ = true;

 public:
  // Thread-safe. Throws an input error at `where` if the library is not installed.
  static const ExrLibrary& load(const Location& where);

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is the name of a member
#define DIORAMA_EXR_FUNCTION(name) \
  decltype(&exr_##name) name = reinterpret_cast<decltype(&exr_##name)>(find("exr_" #name))
  // NOLINTEND(bugprone-macro-parentheses)
  DIORAMA_EXR_FUNCTION(start_read);
  DIORAMA_EXR_FUNCTION(finish);
  DIORAMA_EXR_FUNCTION(get_default_error_message);
  DIORAMA_EXR_FUNCTION(get_count);
  DIORAMA_EXR_FUNCTION(get_name);
  DIORAMA_EXR_FUNCTION(get_storage);
  DIORAMA_EXR_FUNCTION(get_data_window);
  DIORAMA_EXR_FUNCTION(get_channels);
  DIORAMA_EXR_FUNCTION(attr_get_chromaticities);
  DIORAMA_EXR_FUNCTION(get_tile_sizes);
  DIORAMA_EXR_FUNCTION(get_scanlines_per_chunk);
  DIORAMA_EXR_FUNCTION(read_tile_chunk_info);
  DIORAMA_EXR_FUNCTION(read_scanline_chunk_info);
  DIORAMA_EXR_FUNCTION(decoding_initialize);
  DIORAMA_EXR_FUNCTION(decoding_choose_default_routines);
  DIORAMA_EXR_FUNCTION(decoding_run);
  DIORAMA_EXR_FUNCTION(decoding_destroy);
#undef DIORAMA_EXR_FUNCTION

 private:
  ExrLibrary();
  void* find(const char* name);
};

}  // namespace diorama
