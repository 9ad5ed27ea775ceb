#include "base/child_process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>

#include "base/contract.h"

namespace diorama {

int ChildProcess::start(std::vector<std::string> arguments, std::initializer_list<Redirection> redirections) {
  DIORAMA_ASSERT(id_ == 0 && !arguments.empty());
  std::vector<char*> pointers(arguments.size() + 1);
  std::ranges::transform(arguments, pointers.begin(), [](std::string& text) { return text.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const auto [ours, theirs] : redirections) {
    if (ours == kNullDevice) {
      posix_spawn_file_actions_addopen(&actions, theirs, "/dev/null", O_RDWR, 0);
    } else {
      posix_spawn_file_actions_adddup2(&actions, ours, theirs);
    }
  }
  pid_t id = 0;
  const int error = posix_spawnp(&id, arguments[0].c_str(), &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == 0) id_ = id;
  return error;
}

int ChildProcess::wait() {
  int status = 0;
  while (id_ != 0 && waitpid(id_, &status, 0) < 0 && errno == EINTR) continue;
  id_ = 0;
  return status;
}

int ChildProcess::stop() {
  if (id_ != 0) kill(id_, SIGKILL);
  return wait();
}

}  // namespace diorama
