#include "importers/importer.h"

#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string_view>

// Null unless the address sanitizer is linked, which reserves terabytes.
extern "C" __attribute__((weak)) void __asan_init();  // NOLINT(readability-identifier-naming)

namespace diorama::imported {
namespace {

void lower_limit(decltype(RLIMIT_DATA) resource, rlim_t most) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = std::min(limit.rlim_cur, most);
  setrlimit(resource, &limit);
}

// The libraries believe the counts that a damaged file states.
void limit_memory(size_t model_size) {
  constexpr rlim_t kLeast = rlim_t{4} << 30;
  constexpr rlim_t kBytesAByte = 200;
  if (__asan_init == nullptr) lower_limit(RLIMIT_DATA, kLeast + kBytesAByte * model_size);
}

void serve(Channel& channel) {
  const auto fetch = [&](std::string path) {
    channel.send(Reply::wants_file);
    channel.send(path);
    return channel.receive<File>();
  };
  std::string cause = "the importer gave no reason";
  try {
    File model = channel.receive<File>();
    limit_memory(model.bytes.size());
    Scene scene = import_model(std::move(model), fetch);
    channel.send(Reply::scene);
    return channel.send(scene);
  } catch (const std::bad_alloc&) {
    cause = "it needs too much memory, and may be damaged";
  } catch (const std::exception& error) {
    cause = error.what();
  } catch (...) {  // the cause stays unknown
  }
  channel.send(Reply::refusal);
  channel.send(cause);
}

}  // namespace
}  // namespace diorama::imported

int main(int argc, char** argv) {
  using namespace diorama::imported;
  if (argc != 2 || std::string_view(argv[1]) != kProtocol) {
    std::fputs("This program is part of Diorama, which starts it when a model needs it.\n", stderr);
    return kOtherProtocolExit;
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  lower_limit(RLIMIT_CORE, 0);
  if (chdir("/") != 0) return EXIT_FAILURE;  // Open CASCADE looks for settings in the working folder
  Channel channel(kChannelDescriptor, [](short events) {
    pollfd watched{kChannelDescriptor, events, 0};
    poll(&watched, 1, -1);
  });
  try {
    serve(channel);
  } catch (...) {  // Diorama has gone
    return EXIT_FAILURE;
  }
  std::_Exit(EXIT_SUCCESS);  // the libraries take long to tear down
}
