// Running another program.
#pragma once

#include <sys/types.h>

#include <initializer_list>
#include <string>
#include <vector>

namespace diorama {

// One that still runs at the end of its scope is killed and reaped.
class ChildProcess {
 public:
  static constexpr int kNullDevice = -1;

  // Gives the child one of our descriptors, or kNullDevice, under a number of its own.
  struct Redirection {
    int ours, theirs;
  };

  ChildProcess() = default;
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess() { stop(); }

  // The first argument is the program, which is looked for on the PATH unless it has a slash. Returns 0 or an
  // errno.
  int start(std::vector<std::string> arguments, std::initializer_list<Redirection> redirections);

  // These return its wait status, or 0 if none runs. One that is already ending keeps its own status.
  int wait();
  int stop();

 private:
  pid_t id_ = 0;
};

}  // namespace diorama
