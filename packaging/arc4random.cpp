// Debian's static Expat salts its hash tables with arc4random_buf, the program's only call that glibc 2.35
// lacks. The linker's --wrap sends the call here.
#include <algorithm>
#include <cstddef>
#include <random>

void fill_with_random_bytes(unsigned char* bytes, std::size_t count) noexcept asm("__wrap_arc4random_buf");

void fill_with_random_bytes(unsigned char* bytes, std::size_t count) noexcept {
  std::random_device source;
  std::generate_n(bytes, count, [&] { return static_cast<unsigned char>(source()); });
}
