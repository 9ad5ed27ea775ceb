#include "base/child_process.h"

#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "base/file_descriptor.h"

namespace diorama::test {
namespace {

TEST(ChildProcess, GetsItsDescriptorsAndGivesItsStatus) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  const FileDescriptor reading(ends[0]);
  const FileDescriptor writing(ends[1]);
  ChildProcess child;
  ASSERT_EQ(child.start({"sh", "-c", "cat; printf ok; exit 7"},
                        {{ChildProcess::kNullDevice, STDIN_FILENO}, {writing.get(), STDOUT_FILENO}}),
            0);
  const int status = child.wait();
  ASSERT_EQ(WEXITSTATUS(status), 7);
  std::string text(8, '\0');
  text.resize(read(reading.get(), text.data(), text.size()));
  EXPECT_EQ(text, "ok");
}

TEST(ChildProcess, IsStoppedOnceAndAMissingOneIsAnErrno) {
  ChildProcess child;
  EXPECT_EQ(child.start({"no-such-program"}, {}), ENOENT);
  ASSERT_EQ(child.start({"sleep", "60"}, {}), 0);
  const int status = child.stop();
  EXPECT_EQ(WTERMSIG(status), SIGKILL);
  EXPECT_EQ(child.stop(), 0);
}

}  // namespace
}  // namespace diorama::test
