#pragma once

#include <gmock/gmock.h>

#include <glm/gtx/io.hpp>
#include <string>
#include <vector>

#include "base/geometry.h"
#include "formats/registry.h"
#include "model/model.h"
#include "support/errors.h"
#include "support/files.h"
#include "support/mesh_contract.h"

namespace diorama::test {

using testing::HasSubstr;
using testing::IsEmpty;
using Points = std::vector<glm::dvec3>;

template <class Vector>
testing::AssertionResult near(const Vector& actual, const std::type_identity_t<Vector>& expected,
                              double tolerance = 1e-5) {
  if (glm::length(actual - expected) <= tolerance) return testing::AssertionSuccess();
  return testing::AssertionFailure() << actual << " is not " << expected;
}

// The bytes of the values, one after another.
template <class... Values>
std::string pack(const Values&... values) {
  return (std::string(reinterpret_cast<const char*>(&values), sizeof(values)) + ...);
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  EXPECT_THAT(text, HasSubstr(std::string(from)));
  for (size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline const Vertex& corner(const Mesh& mesh, size_t index) {
  return mesh.vertices.at(mesh.indices.at(index));
}
inline const Mesh& first_mesh(const Model& model) { return *model.parts.at(0).mesh; }
inline const Material& first_material(const Model& model) {
  return model.materials.at(model.parts.at(0).material);
}

// The place of every corner, in order.
inline Points corners(const Model& model) {
  Points points;
  for (const ModelPart& part : model.parts) {
    for (const uint32_t index : part.mesh->indices) {
      points.push_back(transform_point(part.transform, part.mesh->vertices[index].position));
    }
  }
  return points;
}

// Reads models as if they lay in a temporary folder.
class ReaderTest : public testing::Test {
 protected:
  Model read(const std::string& name, std::string_view bytes) {
    diagnostics.clear();
    FileAccess files(dir.path());
    LoadContext context{files, diagnostics};
    Model model = model_formats().read(dir / name, to_bytes(bytes), context);
    EXPECT_EQ(broken_promise(model), "");
    return model;
  }

  std::string error(const std::string& name, std::string_view bytes) {
    return error_of([&] { read(name, bytes); });
  }

  // Of the last read.
  std::string warnings() const { return text_of(diagnostics); }

  // No shorter form may crash or break a promise. With `must_tell`, one that draws less must say so.
  void read_every_truncation(const std::string& name, std::string_view bytes, bool must_tell) {
    const size_t whole = corners(read(name, bytes)).size();
    ASSERT_GT(whole, 0);
    for (size_t size = 0; size < bytes.size(); ++size) {
      size_t drawn = 0;
      const bool refused =
          error_of([&] { drawn = corners(read(name, bytes.substr(0, size))).size(); }) != "no error";
      EXPECT_TRUE(refused || !diagnostics.empty() || drawn == whole || (!must_tell && drawn > 0))
          << name << " at " << size;
    }
  }

  TempDir dir;
  Diagnostics diagnostics;
};

}  // namespace diorama::test
