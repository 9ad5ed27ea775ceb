#include "image/exr_library.h"

#include <dlfcn.h>

namespace diorama {

ExrLibrary::ExrLibrary() : handle_(dlopen(DIORAMA_EXR_SONAME, RTLD_LAZY | RTLD_LOCAL)) {}

void* ExrLibrary::find(const char* name) {
  void* function = handle_ != nullptr ? dlsym(handle_, name) : nullptr;
  is_complete_ &= function != nullptr;
  return function;
}

const ExrLibrary& ExrLibrary::load(const Location& where) {
  static const ExrLibrary kLibrary;
  if (!kLibrary.is_complete_)
    fail_input(where,
               "an OpenEXR image needs " DIORAMA_EXR_SONAME ", which cannot be loaded; install OpenEXR");
  return kLibrary;
}

}  // namespace diorama
