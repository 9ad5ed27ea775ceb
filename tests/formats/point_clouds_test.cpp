#include "formats/model_fixture.h"

// XYZ, PTS, CSV, PCD and LAS.
namespace diorama::test {
namespace {

using namespace std::string_literals;

const Points kCloud = {{1.5, -2, 3}, {4, 5.25, 6}};

class PointClouds : public ReaderTest {
 protected:
  void expect_cloud(const std::string& name, const std::string& bytes, bool with_colors = true) {
    SCOPED_TRACE(testing::PrintToString(bytes));
    const Model model = read(name, bytes);
    EXPECT_EQ(corners(model), kCloud);
    EXPECT_EQ(warnings(), "");
    const Buffer<glm::vec4>& colors = first_mesh(model).colors;
    ASSERT_EQ(colors.size(), with_colors ? 2 : 0);
    EXPECT_TRUE(!with_colors || near(colors[0], {1, 0.21586, 0, 1}, 1e-3));
    EXPECT_TRUE(!with_colors || near(colors[1], {0, 0, 1, 1}));
  }
};

TEST_F(PointClouds, ATableIsTheSameHoweverItIsSaved) {
  const std::string rows = "1.5 -2 3 255 128 0\n4 5.25 6 0 0 255\n";
  const std::string decimal_commas = replaced(rows, ".", ",");
  std::string wide = "\xFF\xFE";
  for (const char c : replaced(rows, " ", "\t")) wide += {c, '\0'};
  for (
      const std::string& text :
      {rows,
       wide,
       decimal_commas,
       "\xEF\xBB\xBF" + replaced(rows, "\n", "\r\n"),
       replaced(rows, "\n", "\r"),
       replaced(rows, " ", ","),
       replaced(rows, " ", ", "),
       replaced(rows, " ", " \t "),
       "sep=;\n" + replaced(decimal_commas, " ", ";") + ";;;;;\n",
       "\"" + replaced(replaced(decimal_commas, " ", "\",\""), "\n", "\"\n\"") + "\"",
       "Caf\xE9 survey\n\n# a note\n" + replaced(rows, "\n", "\n\n// more\n"),
       "2\n" + rows,
       "//X Y Z R G B\n2\n" + rows,
       "# x [m] y [m] z [m] red green blue\n" + rows,
       "a 1.5 -2 3 1 0.502 0\nb 4 5.25 6 0 0 1\n"s,
       "1.5 -2 3 -1200 255 128 0\n4 5.25 6 7 0 0 255\n"s,
       "1.5 -2 3 255 128 0 255\n4 5.25 6 0 0 255 255\n"s,
       "Site 1 2 3\n,Note,Z (m),Y (m),X (m),B,G,R,Height\n0,\"a, b\",3,-2,1.5,0,128,255,9\n1,,6,5.25,4,255,0,0,9\n"s,
       "my id\tx\ty\tz\tr\tg\tb\n\t1.5\t-2\t3\t255\t128\t0\nb c\t4\t5.25\t6\t0\t0\t255"s,
       "x,y,z,r,g,b\n1.5,-2,3,65535,32896,0\nx,y,z,r,g,b\n4,5.25,6,0,0,65535\n"s}) {
    expect_cloud("a.csv", text);
  }
  expect_cloud("a.txt", rows);
  expect_cloud("a.pts", "1\n1.5 -2 3 10 255 128 0\n1\n4 5.25 6 20 0 0 255\n");
  expect_cloud("a.XYZ", "1.5 -2 3\n4 5.25 6", false);
}

TEST_F(PointClouds, ValuesTellNormalsAndIntensitiesFromColors) {
  for (const char* rows : {"0 0 0 0.6 0 0.8\n1 1 1 0 -1 0", "0 0 0 9 9 9 0.6 0 0.8\n1 1 1 9 9 9 0 -1 0",
                           "0 0 0 0.6 0 0.8 9 9 9\n1 1 1 0 -1 0 9 9 9"}) {
    EXPECT_TRUE(near(corner(first_mesh(read("a.xyz", rows)), 0).normal, {0.6, 0, 0.8})) << rows;
  }
  const Mesh mesh = first_mesh(read("a.xyz", "0 0 0 -2000\n1 1 1 0\n2 2 2 2000\n"));
  for (const auto& [point, grey] : {std::pair(0, 0.0196F), {1, 0.2633F}, {2, 0.89F}})
    EXPECT_TRUE(near(mesh.colors.at(point), {grey, grey, grey, 1}, 1e-3));
  EXPECT_THAT(first_mesh(read("a.xyz", "0 0 0 7\n1 1 1 7\n")).colors, IsEmpty());
}

TEST_F(PointClouds, ZIsUpWhereTheFormatOrTheNamesSaySo) {
  EXPECT_EQ(read("a.xyz", "1 2 3").up, UpAxis::y);
  EXPECT_EQ(read("a.pts", "1\n1 2 3").up, UpAxis::z);
  const Model survey =
      read("a.csv", "Point,Northing,Easting,Elevation\n1,5648349.001,665187.002,9\n2,5648349.5,665187,9\n");
  EXPECT_EQ(survey.up, UpAxis::z);
  EXPECT_TRUE(near(corners(survey)[0], {665187.002, 5648349.001, 9}, 1e-6));
}

TEST_F(PointClouds, ALongTableKeepsItsOrder) {
  std::string text;
  Points expected;
  for (int i = 0; i < 40000; ++i) {
    text += std::to_string(i) + " 0.000 1.000\n";
    expected.emplace_back(i, 0, 1);
  }
  EXPECT_TRUE(corners(read("a.xyz", text)) == expected);
}

std::string pcd(const std::string& data, const std::string& body) {
  return "# .PCD v0.7\nVERSION 0.7\nFIELDS x _ y z rgb\nSIZE 8 1 4 2 4\nTYPE F U F I F\nCOUNT 1 3 1 1 1\n"
         "WIDTH 3\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 3\nDATA " +
         data + "\n" + body;
}

const std::string kPcdRows = pack(1.5) + "abc" + pack(-2.0F, int16_t{3}, 0xFF8000, double{NAN}) + "abc" +
                             pack(0.0F, int16_t{0}, 0, 4.0) + "abc" + pack(5.25F, int16_t{6}, 0xFF0000FF);

// The padding is one literal and a copy that overlaps itself.
std::string compressed_pcd() {
  const std::string packed = "\x17" + pack(1.5, double{NAN}, 4.0) + "\0a\xC0\0\x1D"s +
                             pack(-2.0F, 0.0F, 5.25F, int16_t{3}, int16_t{0}, int16_t{6}, 0xFF8000, 0, 0xFF);
  return pcd("binary_compressed", pack(static_cast<uint32_t>(packed.size()), 63) + packed);
}

const std::string kTextPcd =
    pcd("ascii", "1.5 0 0 0 -2 3 2.3463969e-38\nnan 0 0 0 nan 0 0\n4 0 0 0 5.25 6 4278190335\n");

TEST_F(PointClouds, PcdInEachEncoding) {
  for (const std::string& bytes :
       {kTextPcd, replaced(kTextPcd, "\n", "\r\n"), pcd("binary", kPcdRows), compressed_pcd()})
    expect_cloud("a", bytes);
}

// Two points and one that is withheld.
std::string las(uint8_t format, uint16_t size, size_t color, uint16_t white, const glm::dvec3& offset = {}) {
  std::string bytes = "LASF" + std::string(396, '\0');
  const auto put = [](std::string& text, size_t at, const std::string& value) {
    text.replace(at, value.size(), value);
  };
  put(bytes, 24, format < 6 ? "\1\2" : "\1\4");
  put(bytes, 96, pack(400, 0, format, size, format < 6 ? 3 : 0));
  put(bytes, 131, pack(glm::dvec3(0.25), offset));
  put(bytes, 247, pack(format < 6 ? 0 : 3));
  for (int i = 0; i < 3; ++i) {
    std::string record(size, '\0');
    put(record, 0, pack(glm::ivec3(kCloud[i % 2] * 4.0), static_cast<uint16_t>(i)));
    if (i == 2) record[15] = format < 6 ? '\x80' : '\4';
    if (color > 0)
      put(record, color,
          pack(glm::u16vec3(i == 0 ? glm::ivec3(255, 128, 0) : glm::ivec3(0, 0, 255)) *
               static_cast<uint16_t>(white / 255)));
    bytes += record;
  }
  return bytes;
}

TEST_F(PointClouds, LasOfEachAge) {
  for (const std::string& bytes : {las(2, 26, 20, 65535), las(3, 40, 28, 255), las(7, 36, 30, 65535)})
    expect_cloud("a", bytes);
  const glm::dvec3 offset(665187.001, 5648349.002, 200);
  const Model far = read("a.las", las(6, 30, 0, 0, offset));
  EXPECT_EQ(far.up, UpAxis::z);
  EXPECT_TRUE(near(corners(far)[1], kCloud[1] + offset, 1e-6));
  for (const Model& model : {far, read("a.las", las(2, 26, 20, 0))})
    EXPECT_LT(first_mesh(model).colors.at(0).r, first_mesh(model).colors.at(1).r);
}

TEST_F(PointClouds, RefusalsAndGuessesNameTheCause) {
  const std::vector<std::array<std::string, 3>> cases = {
      {"a.csv", "name,price\nchair,12\n", "error: it holds no points"},
      {"a.csv", "x,y,z\n1,2,3\n4,five,6\n", ":3:3: error: expected a number, found \"five\""},
      {"a.csv", "x,y,z\n1,two,3\n4,5,6\n", ":2:3: error: expected a number"},
      {"a.csv", "x,y,z\n1,2,3\n#N/A,5,6\n", ":3:1: error: expected a number"},
      {"a.csv", "x,y,z\n1,2,3\n4,,6\n", "warning: left out 1 point"},
      {"a.xyz", "1 2 3\n4 5\n6 7 8\n", ":2:4: error: expected 3 columns, found the end of the line"},
      {"a.xyz", "1 2 x\n4 5 6\n", ":1:1: warning: this line is not like the points"},
      {"a.xyz", "0 0 0 1 2 3 4\n0 0 0 5 6 7 8\n", "warning: taking the columns as x y z intensity r g b"},
      {"a.pts", "3\n1 2 3\n", "warning: the file counts 3 points but holds 1"},
      {"a.pcd", replaced(kTextPcd, "POINTS 3", "POINTS 50000001"), "50000001 points, and the limit"},
      {"a.pcd", replaced(kTextPcd, "POINTS 3", "POINTS 2"),
       ":14:1: warning: rows that the header does not count"},
      {"a.pcd", replaced(kTextPcd, "F U", "F Q"), ":5:8: error: expected a type"},
      {"a.pcd", replaced(compressed_pcd(), "\xC0\0"s, "\xC7\0"s), "its compressed data is damaged"},
      {"a.las", las(0x82, 26, 20, 255), "it is a LAZ point cloud"},
      {"a.las", las(2, 26, 20, 255).substr(0, 440), "counts 3 points, and it ends after 1"}};
  for (const auto& [name, bytes, message] : cases) {
    const std::string thrown = error(name, bytes);
    EXPECT_THAT(thrown + warnings(), testing::AllOf(HasSubstr(name), HasSubstr(message)));
  }
}

TEST_F(PointClouds, EveryTruncationIsToldOf) {
  read_every_truncation("a.csv", "x,y,z,i\n1,2,3,4\n5,6,7,8\n", false);
  read_every_truncation("a.pts", "2\n1 2 3 4\n5 6 7 8\n", true);
  for (const std::string& bytes : {kTextPcd, pcd("binary", kPcdRows), compressed_pcd()})
    read_every_truncation("a.pcd", bytes, true);
  read_every_truncation("a.las", las(7, 36, 30, 255), true);
}

}  // namespace
}  // namespace diorama::test
