#include "geometry/tangents.h"

#include <numeric>

#include "formats/model_fixture.h"
#include "geometry/raw_mesh.h"
#include "geometry/shapes.h"

namespace diorama::test {
namespace {

TEST(Tangents, DoNotDependOnHowVerticesAreShared) {
  for (const Shape shape : {Shape::sphere, Shape::cube, Shape::cone}) {
    const Mesh indexed = with_tangents(make_shape(shape));
    Mesh unindexed = gather_vertices(indexed, indexed.indices);
    unindexed.tangents.clear();
    unindexed.indices.resize(indexed.indices.size());
    std::iota(unindexed.indices.begin(), unindexed.indices.end(), 0U);
    unindexed = with_tangents(unindexed);
    for (size_t i = 0; i < indexed.indices.size(); ++i)
      ASSERT_EQ(unindexed.tangents[unindexed.indices[i]], indexed.tangents[indexed.indices[i]]) << i;
  }
}

TEST(Tangents, FollowTransformedUvs) {
  for (const glm::mat2& linear : {glm::mat2(0, 1, -1, 0), glm::mat2(1, 0, 0, -1), glm::mat2(2, 1, -3, 4)}) {
    const Mesh cube = make_shape(Shape::cube);
    Mesh baked = cube;
    for (Vertex& vertex : baked.vertices) vertex.uv = linear * vertex.uv;
    EXPECT_EQ(
        with_tangents(cube, {.linear = {linear[0][0], linear[0][1], linear[1][0], linear[1][1]}}).tangents,
        with_tangents(baked).tangents);
  }
}

}  // namespace
}  // namespace diorama::test
