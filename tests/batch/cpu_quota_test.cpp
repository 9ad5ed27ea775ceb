#include "batch/cpu_quota.h"

#include <gtest/gtest.h>

#include "support/files.h"

namespace diorama {
namespace {

// A folder that stands in for the root of the file system.
class CpuQuota : public testing::Test {
 protected:
  void mount(const std::string& groups, const std::string& mounts) {
    root.write("proc/self/cgroup", groups);
    root.write("proc/self/mountinfo", "22 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n" + mounts);
  }

  test::TempDir root;
};

TEST_F(CpuQuota, IsNoneWithoutControlGroups) { EXPECT_EQ(cpu_quota(root.path()), std::nullopt); }

TEST_F(CpuQuota, Version2RoundsUpToWholeProcessors) {
  mount("0::/\n", "30 22 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
  const std::vector<std::pair<const char*, std::optional<int>>> cases{
      {"200000 100000\n", 2}, {"250000 100000\n", 3}, {"1000 100000\n", 1},
      {"max 100000\n", {}},   {"100000 0\n", {}},     {"", {}}};
  for (const auto& [text, expected] : cases) {
    root.write("sys/fs/cgroup/cpu.max", text);
    EXPECT_EQ(cpu_quota(root.path()), expected) << text;
  }
}

TEST_F(CpuQuota, TheTightestAncestorHolds) {
  mount("0::/pods/pod:1/task\n", "30 22 0:26 / /my\\040groups rw - cgroup2 none rw\n");
  root.write("my groups/pods/cpu.max", "800000 100000\n");
  root.write("my groups/pods/pod:1/cpu.max", "300000 100000\n");
  root.write("my groups/pods/pod:1/task/cpu.max", "max 100000\n");
  root.write("my groups/pods/other/cpu.max", "100000 100000\n");
  EXPECT_EQ(cpu_quota(root.path()), 3);
}

TEST_F(CpuQuota, Version1AsAContainerSeesIt) {
  mount("5:cpuset:/elsewhere\n4:cpu,cpuacct:/docker/abc\n0::/\n",
        "31 22 0:27 /elsewhere /cg/cpuset ro - cgroup cgroup rw,cpuset\n"
        "32 22 0:28 /docker/abc /cg/cpu,cpuacct ro master:9 - cgroup cgroup rw,cpu,cpuacct\n"
        "33 22 0:29 / /cg/unified rw - cgroup2 cgroup2 rw\n");
  root.write("cg/cpu,cpuacct/cpu.cfs_period_us", "50000\n");
  root.write("cg/cpu,cpuacct/cpu.cfs_quota_us", "200000\n");
  EXPECT_EQ(cpu_quota(root.path()), 4);
  root.write("cg/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(cpu_quota(root.path()), std::nullopt);
}

}  // namespace
}  // namespace diorama
