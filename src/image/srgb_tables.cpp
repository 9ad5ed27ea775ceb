#include "image/srgb_tables.h"

#include "base/math.h"

namespace diorama {

const SrgbTables& srgb_tables() {
  static const SrgbTables kTables = [] {
    SrgbTables tables;
    int step = 0;
    for (uint32_t code = 0; code < 256; ++code) {
      tables.linear[code] = static_cast<float>(math::srgb_to_linear(code / 255.0));
      const double end = code == 255 ? 2 : math::srgb_to_linear((code + 0.5) / 255);
      for (; step <= SrgbTables::kSteps && step < end * SrgbTables::kSteps; ++step)
        tables.codes[step / 4] |= code << (step % 4 * 8);
    }
    return tables;
  }();
  return kTables;
}

}  // namespace diorama
