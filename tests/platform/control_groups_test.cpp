#include "platform/control_groups.h"

#include <cmath>

#include "helpers/near.h"
#include "helpers/program.h"

using namespace stray;
using namespace stray::testing;

namespace {

const std::string unified = "35 24 0:30 / /sys/fs/cgroup rw,nosuid shared:9 - cgroup2 cgroup2 rw\n";

}  // namespace

TEST_CASE("the tightest limit on the way down to a systemd scope binds") {
  const Desk root;
  root.write("proc/self/cgroup", "0::/user.slice/user-1000.slice/run.scope\n");
  root.write("proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n" + unified);
  const std::string slice = "sys/fs/cgroup/user.slice/",
                    scope = slice + "user-1000.slice/run.scope/";
  root.write(scope + "memory.max", "max\n");
  root.write(scope + "cpu.max", "max 100000\n");
  root.write("sys/fs/cgroup/other.slice/memory.max", "1\n");
  const ControlGroups groups(root / "");
  CHECK(std::isinf(groups.memory_left()));
  CHECK(std::isinf(groups.cores()));

  root.write(scope + "memory.max", "4000000000\n");
  root.write(scope + "memory.stat", "anon 500000000\nfile 3000000000\nshmem 100000000\n");
  root.write(scope + "cpu.max", "300000 100000\n");
  CHECK(groups.memory_left() == near(3.4e9));
  CHECK(groups.cores() == 3);

  // Other programs in the slice have used most of its share.
  root.write(slice + "memory.high", "8000000000\n");
  root.write(slice + "memory.stat", "anon 7000000000\n");
  root.write(slice + "cpu.max", "75000 50000\n");
  CHECK(groups.memory_left() == near(1e9));
  CHECK(groups.cores() == 1.5);
}

TEST_CASE("a Slurm job's limits bind its steps under version 1") {
  const Desk root;
  root.write("proc/self/cgroup",
             "9:cpuset:/\n5:memory:/slurm/job_7/step_0\n3:cpu,cpuacct:/slurm/job_7/step_0\n0::/\n");
  root.write(
      "proc/self/mountinfo",
      "40 30 0:35 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
      "41 30 0:36 / /sys/fs/cgroup/cpu,cpuacct rw shared:1 - cgroup cgroup rw,cpu,cpuacct\n");
  const std::string memory = "sys/fs/cgroup/memory/slurm/job_7/",
                    cpu = "sys/fs/cgroup/cpu,cpuacct/slurm/job_7/";
  root.write(memory + "step_0/memory.limit_in_bytes", "9223372036854771712\n");
  root.write(memory + "memory.limit_in_bytes", "2000000000\n");
  root.write(memory + "memory.stat", "rss 1\ntotal_cache 900000000\ntotal_rss 300000000\n");
  root.write(cpu + "step_0/cpu.cfs_quota_us", "-1\n");
  root.write(cpu + "step_0/cpu.cfs_period_us", "100000\n");
  root.write(cpu + "cpu.cfs_quota_us", "400000\n");
  root.write(cpu + "cpu.cfs_period_us", "100000\n");
  CHECK(ControlGroups(root / "").memory_left() == near(1.7e9));
  CHECK(ControlGroups(root / "").cores() == 4);
}

TEST_CASE("a container's mount may start at its own group, in a folder with a blank") {
  const Desk root;
  root.write("proc/self/cgroup", "0::/docker/abc/runner\n");
  root.write("proc/self/mountinfo", "35 24 0:30 /docker/abc /my\\040groups rw - cgroup2 none rw\n");
  root.write("my groups/memory.max", "3000000000\n");
  root.write("my groups/runner/cpu.max", "200000 100000\n");
  CHECK(ControlGroups(root / "").memory_left() == near(3e9));
  CHECK(ControlGroups(root / "").cores() == 2);
}

TEST_CASE("without control groups there is no limit") {
  const Desk root;
  CHECK(std::isinf(ControlGroups(root / "").memory_left()));
  CHECK(std::isinf(ControlGroups(root / "").cores()));
}
