#pragma once

#include <gmock/gmock.h>

#include <string>
#include <string_view>
#include <vector>

#include "scene/json/reader.h"
#include "support/files.h"

namespace diorama::test {

// Reads scene texts as "s.json" in a folder that holds a.obj and a.png.
class SceneFixture : public testing::Test {
 protected:
  SceneFixture() {
    folder.write("a.obj", "v 0 0 0");
    folder.write("a.png", "never decoded");
  }

  Scene read(std::string_view text, const std::vector<Override>& overrides = {}) {
    warnings.clear();
    return read_scene(Bytes(text.begin(), text.end()), "s.json", folder.path(), overrides, files, warnings);
  }

  // The messages of the input error that reading throws, one a line, or "" if there is none.
  std::string errors(std::string_view text, const std::vector<Override>& overrides = {}) {
    try {
      read(text, overrides);
    } catch (const Error& error) {
      EXPECT_EQ(error.fault(), Fault::input) << text;
      return error.what();
    }
    return {};
  }

  TempDir folder;
  FileAccess files;
  Diagnostics warnings;
};

inline testing::AssertionResult near(const glm::dvec3& actual, const glm::dvec3& expected) {
  if (glm::distance(actual, expected) < 1e-6) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "it is " << actual.x << ", " << actual.y << ", " << actual.z;
}

}  // namespace diorama::test
