// Holding the vector code of each instruction set to plain code.
#pragma once

#include <gtest/gtest.h>

#include <random>

#include "base/dispatch.h"
#include "image/codecs.h"

namespace diorama {

using FastDecoder = bool (*)(std::string_view, const imaging::Kernels&, RowSink&);

inline std::vector<std::string> vector_sets() {
  std::vector<std::string> sets = instruction_sets();
  sets.pop_back();
  return sets;
}

// Returns whether the decoder took the file. If it did, stb_image must too, with the same pixels.
inline bool takes_as_stb_does(FastDecoder decode, const std::string& file) {
  bool is_taken = false;
  for (const std::string& set : vector_sets()) {
    ImageSink sink;
    if (!decode(file, imaging::kernels_for(set), sink)) return false;
    EXPECT_TRUE(sink.image == decode_with_stb(file, {})) << set;
    is_taken = true;
  }
  return is_taken;
}

inline std::string random_bytes(size_t count, std::mt19937& random, unsigned limit = 256) {
  std::string bytes(count, 0);
  for (char& byte : bytes) byte = static_cast<char>(random() % limit);
  return bytes;
}

class ImageKernels : public testing::Test {
 protected:
  void SetUp() override {
    if (vector_sets().empty()) GTEST_SKIP() << "this CPU has no vector kernels";
  }

  std::mt19937 random{19};
};

}  // namespace diorama
