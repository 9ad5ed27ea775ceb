// Ownership of an open file.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <utility>

namespace diorama {

// Owns an open file. A negative number is none.
class FileDescriptor {
 public:
  FileDescriptor() = default;
  explicit FileDescriptor(int number) : number_(number) {}
  FileDescriptor(const FileDescriptor&) = delete;
  FileDescriptor& operator=(const FileDescriptor&) = delete;
  ~FileDescriptor() { reset(); }

  int get() const { return number_; }

  // Closes the old descriptor, and returns the errno of that or 0.
  int reset(int number = -1) {
    const int old = std::exchange(number_, number);
    return old >= 0 && close(old) != 0 ? errno : 0;
  }

 private:
  int number_ = -1;
};

}  // namespace diorama
