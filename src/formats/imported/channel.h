// The conversation between Diorama and an importer, over a socket that is the importer's descriptor 3:
//
//   Diorama sends   a File: the model
//   the importer    Reply::wants_file and a path, any number of times; each is answered by a File
//   the importer    Reply::scene and a Scene, or Reply::refusal and its cause
//
// An importer opens no file of the user's itself, so --root and archives confine it as they do Diorama.
#pragma once

#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <type_traits>

namespace diorama::imported {

constexpr int kChannelDescriptor = 3;

// The importer's one argument. Change it with anything that is sent.
constexpr const char* kProtocol = "diorama-import-1";
constexpr int kOtherProtocolExit = 64;

enum class Reply : uint8_t { wants_file, scene, refusal };

struct File {
  std::string name{};  // empty if there is no such file
  std::string bytes{};

  auto members() { return std::tie(name, bytes); }
};

struct ChannelClosed : std::runtime_error {
  ChannelClosed() : std::runtime_error("the other side has gone") {}
};

// Sends plain values as their bytes, lists as a length and their items, and structs as their members().
class Channel {
 public:
  // wait(events) returns when the socket may be ready for them, or throws.
  Channel(int socket, std::function<void(short)> wait) : socket_(socket), wait_(std::move(wait)) {}

  template <class T>
  void send(T&& value) {
    transfer<POLLOUT>(value);
  }

  // Lists grow as their items arrive, so a wrong length takes no memory.
  template <class T>
  T receive() {
    T value{};
    transfer<POLLIN>(value);
    return value;
  }

 private:
  template <short Direction, class T>
  void transfer(T& value) {
    if constexpr (requires { value.members(); }) {
      std::apply([this](auto&... members) { (this->transfer<Direction>(members), ...); }, value.members());
    } else if constexpr (std::is_trivially_copyable_v<T>) {
      transfer_bytes(Direction, &value, sizeof(T));
    } else {
      transfer_list<Direction>(value);
    }
  }

  template <short Direction, class List>
  void transfer_list(List& list) {
    using Item = typename List::value_type;
    constexpr bool kIsPlain = std::is_trivially_copyable_v<Item>;
    constexpr uint64_t kFirstItems = 4096;
    uint64_t size = list.size();
    transfer<Direction>(size);
    if (Direction == POLLIN) list.clear();
    for (uint64_t done = 0, count = 0; done < size; done += count) {
      count = kIsPlain ? std::min(std::max(done, kFirstItems), size - done) : 1;
      if (Direction == POLLIN) list.resize(done + count);
      if constexpr (kIsPlain) {
        transfer_bytes(Direction, &list[done], count * sizeof(Item));
      } else {
        transfer<Direction>(list[done]);
      }
    }
  }

  void transfer_bytes(short direction, void* bytes, size_t size) {
    for (char* at = static_cast<char*>(bytes); size > 0;) {
      const ssize_t count = direction == POLLIN ? recv(socket_, at, size, MSG_DONTWAIT)
                                                : ::send(socket_, at, size, MSG_DONTWAIT | MSG_NOSIGNAL);
      if (count > 0) {
        at += count;
        size -= count;
      } else if (count < 0 && (errno == EAGAIN || errno == EINTR)) {
        wait_(direction);
      } else {
        throw ChannelClosed();
      }
    }
  }

  int socket_;
  std::function<void(short)> wait_;
};

}  // namespace diorama::imported
