#include <gmock/gmock.h>
#include <sys/stat.h>

#include "base/files.h"
#include "base/text.h"
#include "support/errors.h"
#include "support/files.h"

namespace diorama::test {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;
using testing::HasSubstr;

TEST(Text, EveryWayOfSavingGivesTheSameText) {
  for (const std::string& saved : {
           "é€\nb\n"s,
           "\xEF\xBB\xBFé€\nb\n"s,
           "é€\r\nb\r\n"s,
           "é€\rb\r"s,
           "é€\r\r\nb\n\x1A"s,
           "\xE9\x80\nb\n"s,
           "é\x80\nb\n\0"s,
           "\xFF\xFE\xE9\0\xAC\x20\r\0\n\0b\0\n\0"s,
           "\xFE\xFF\0\xE9\x20\xAC\0\n\0b\0\n"s,
           "\xE9\0\xAC\x20\n\0b\0\n\0"s,
           "\xFF\xFE\0\0\xE9\0\0\0\xAC\x20\0\0\n\0\0\0b\0\0\0\n\0\0\0"s,
       }) {
    EXPECT_EQ(view(decode_text(to_bytes(saved))), "é€\nb\n") << printable(saved);
  }
}

TEST(Text, JoinsSurrogatePairsAndReplacesLoneOnes) {
  EXPECT_EQ(view(decode_text(to_bytes("\xFF\xFE\x3D\xD8\x00\xDE\x3D\xD8"s))), "\U0001F600\uFFFD");
}

TEST(Text, ControlCharactersBecomeEscapes) {
  EXPECT_EQ(printable("a\x1B[2Jé\xFF\xC2\x9B"), "a\\x1b[2Jé\\xff\\u009b");
}

TEST(Text, NamesFoldAcrossCaseAccentsAndEncodings) {
  for (const char* name : {"CAFÉ", "cafe\u0301", "Caf\xE9"}) EXPECT_EQ(fold_name(name), "cafe");
}

TEST(Files, FindsAPathHoweverItIsWritten) {
  const TempDir dir;
  const fs::path file = dir.write("maps/Café wood.png", "x");
  const std::vector<std::pair<std::string, bool>> forms = {// and whether it takes a guess
                                                           {"maps/Café wood.png", false},
                                                           {"maps\\Café wood.png", false},
                                                           {"\"maps/Café wood.png\"", false},
                                                           {"maps/Caf%C3%A9%20wood.png", false},
                                                           {"file://" + file.string(), false},
                                                           {"MAPS/CAFÉ WOOD.PNG", true},
                                                           {"maps/Cafe\u0301 wood.png", true},
                                                           {"/maps/Café wood.png", true},
                                                           {R"(C:\Users\someone\maps\Café wood.png)", true}};
  for (const auto& [written, guessed] : forms) {
    Diagnostics warnings;
    EXPECT_EQ(FileAccess().find(dir.path(), written, {}, warnings), file) << written;
    EXPECT_EQ(warnings.size(), guessed ? 1 : 0) << written;
  }
  Diagnostics warnings;
  EXPECT_EQ(FileAccess().find(dir.path(), "maps/other.png", {}, warnings), std::nullopt);
}

TEST(Files, RefusesWhatIsNotARegularFileByName) {
  const TempDir dir;
  ASSERT_EQ(mkfifo((dir / "pipe").c_str(), 0600), 0);
  dir.write("pointer.glb", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n");
  FileAccess files;
  Diagnostics warnings;
  EXPECT_THAT(error_of([&] { files.read(dir / "pipe"); }), HasSubstr("named pipe"));
  EXPECT_THAT(error_of([&] { files.read("/dev/null"); }), HasSubstr("a device"));
  EXPECT_THAT(error_of([&] { files.read(dir.path()); }), HasSubstr("a folder"));
  EXPECT_THAT(error_of([&] { files.read(dir / "absent"); }), HasSubstr("no such file"));
  EXPECT_THAT(error_of([&] { files.read(dir / "pointer.glb"); }), HasSubstr("Git LFS"));
  EXPECT_THAT(error_of([&] { files.find(dir.path(), "https://example.invalid/a.png", {}, warnings); }),
              HasSubstr("nothing is fetched"));
}

TEST(Files, RootHoldsThroughDotsAndLinks) {
  const TempDir dir;
  const fs::path outside = dir.write("upload-old/secret", "x");
  const fs::path root = dir.write("upload/inside", "y").parent_path();
  fs::create_symlink(outside, root / "link");
  fs::create_directory_symlink(outside.parent_path(), root / "folder");
  FileAccess files(root);
  EXPECT_EQ(view(files.read(root / "../upload/inside")), "y");
  for (const fs::path& path : std::vector<fs::path>{"../upload-old/secret", "link", "folder/secret", outside,
                                                    "absent/../link", "absent/../folder/secret"}) {
    Diagnostics warnings;
    EXPECT_THAT(error_of([&] { files.read(root / path); }), HasSubstr("cannot read")) << path;
    EXPECT_THAT(
        error_of([&] { files.read(files.find(root, path.string(), {}, warnings).value_or(outside)); }),
        HasSubstr("outside the --root folder"))
        << path;
  }
}

TEST(Files, ReadsALargeFileWholeAndKnowsItAgain) {
  const TempDir dir;
  std::string bytes(5'000'001, 0);
  for (size_t i = 0; i < bytes.size(); i += 97) bytes[i] = static_cast<char>(i % 251);
  fs::create_symlink(dir.write("large", bytes), dir / "alias");
  FileAccess files;
  EXPECT_FALSE(files.has_read(dir / "alias"));
  EXPECT_TRUE(view(files.read(dir / "large")) == bytes);
  EXPECT_TRUE(files.has_read(dir / "alias"));
  const FileHead head = files.read_head(dir / "large");
  EXPECT_TRUE(view(head.bytes) == bytes.substr(0, FileHead::kMostBytes));
  EXPECT_EQ(head.file_size, bytes.size());
}

}  // namespace
}  // namespace diorama::test
