#include "formats/model_fixture.h"

namespace diorama::test {
namespace {

class Off : public ReaderTest {
 protected:
  const std::string points = "0 0 0\n2 0 0\n2 1 0\n0 1 0\n";

  static glm::vec4 color_at(const Model& model, size_t corner) {
    return first_mesh(model).colors.at(first_mesh(model).indices.at(corner));
  }
};

TEST_F(Off, TheKeywordMayTouchTheCountsOrBeMissing) {
  for (const char* header : {"OFF4 1 0\n", "off 4 1\n", "4 1 4\n", "# a note\n\nOFF # another\n  4 1 0\n"}) {
    const Model model = read("a.off", header + points + "# faces\n3 0 1 2 # the last\n");
    EXPECT_EQ(corners(model), (Points{{0, 0, 0}, {2, 0, 0}, {2, 1, 0}})) << header;
    EXPECT_EQ(warnings(), "") << header;
  }
}

TEST_F(Off, TheKeywordSaysWhatAVertexHas) {
  const Model model =
      read("a.off",
           "STCN4OFF\n3 1 0\n0 0 0 2  0 1 0  255 0 0  0.25 0.5\n4 0 0 2  0 1 0  0 255 0 51  1 0\n"
           "0 4 0 2  0 1 0  0 0 255 255  0 1\n3 0 1 2\n");
  EXPECT_EQ(corners(model), (Points{{0, 0, 0}, {2, 0, 0}, {0, 2, 0}}));
  EXPECT_EQ(corner(first_mesh(model), 0).normal, glm::vec3(0, 1, 0));
  EXPECT_EQ(corner(first_mesh(model), 0).uv, glm::vec2(0.25, 0.5));
  EXPECT_TRUE(near(color_at(model, 0), {1, 0, 0, 1}));
  EXPECT_TRUE(near(color_at(model, 1), {0, 1, 0, 0.2}));
}

TEST_F(Off, FaceColorsAreOnOneScale) {
  const Model bytes = read("a.off", "OFF\n4 3 0\n" + points + "3 0 1 2 1 1 1\n3 0 2 3 255 0 0\n3 1 2 3\n");
  EXPECT_TRUE(near(color_at(bytes, 0), {glm::vec3(1 / 255.0 / 12.92), 1}));
  EXPECT_TRUE(near(color_at(bytes, 3), {1, 0, 0, 1}));
  EXPECT_TRUE(near(color_at(bytes, 6), {1, 1, 1, 1}));
  const Model fractions = read("a.off", "OFF\n4 1 0\n" + points + "4 0 1 2 3 0,0 1,0 0,0 0,5\n");
  EXPECT_TRUE(near(color_at(fractions, 5), {0, 1, 0, 0.5}));
  EXPECT_THAT(first_mesh(read("a.off", "OFF\n4 1 0\n" + points + "3 0 1 2 7\n")).colors, IsEmpty());
}

TEST_F(Off, ShortFacesArePointsAndLinesAndNoFaceIsACloud) {
  const Model mixed = read("a.off", "OFF\n4 3 0\n" + points + "2 0 1\n1 3\n4 0 1 2 3\n");
  ASSERT_EQ(mixed.parts.size(), 3);
  EXPECT_EQ(mixed.parts[0].mesh->primitive, Primitive::points);
  EXPECT_EQ(mixed.parts[1].mesh->primitive, Primitive::lines);
  EXPECT_EQ(mixed.parts[2].mesh->indices.size(), 6);
  const Model cloud = read("a.off", "OFF\n4 0 0\n" + points);
  EXPECT_EQ(first_mesh(cloud).primitive, Primitive::points);
  EXPECT_EQ(corners(cloud).size(), 4);
}

TEST_F(Off, ASmallModelFarAwayKeepsItsDetail) {
  const Points far = corners(read("a.off", "OFF\n3 1 0\n1e7 0 0\n10000000.01 0 0\n1e7 0.01 0\n3 0 1 2\n"));
  EXPECT_TRUE(near(far.at(1) - far.at(0), {0.01, 0, 0}, 1e-8));
}

TEST_F(Off, FaultsNameThePlaceAndTheCause) {
  const std::string whole = "OFF\n4 1 0\n" + points + "3 0 1 2\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {replaced(whole, "0 1 2", "0 1 4"), ":7:7: error: there is no vertex 4"},
      {replaced(whole, "0 1 2", "0 1 -2"), ":7:7: error: expected the number of a vertex"},
      {replaced(whole, "2 0 0", "2 O 0"), ":4:3: error: expected a vertex coordinate"},
      {replaced(whole, "4 1 0", "4 2 0"), "error: the file is cut off: its header counts 2 faces"},
      {replaced(whole, "4 1 0", "300000001 1 0"), "error: the model has 300000001 vertices, and the limit"},
      {"n" + whole, ":1:1: error: points of any dimension"},
      {replaced(whole, "OFF", "OFF BINARY"), ":1:1: error: binary OFF"}};
  for (const auto& [text, message] : cases) EXPECT_THAT(error("a.off", text), HasSubstr(message));
  read("a.off", whole + "3 0 2 3\n");
  EXPECT_THAT(warnings(), HasSubstr(":8:1: warning: rows that the header does not count"));
}

}  // namespace
}  // namespace diorama::test
