#include <iostream>

#include "backends/gl/gl_renderer.h"
#include "backends/software/software_renderer.h"
#include "backends/trace/trace_renderer.h"
#include "render/fixture.h"

namespace diorama::test {
namespace {

constexpr int kSmallTile = 40;  // divides neither side of the tests' pictures

std::string chosen_name = "software";
std::unique_ptr<Renderer> chosen;

std::unique_ptr<Renderer> make_renderer(const std::string& name) {
  if (name == "software") return make_software_renderer();
  if (name == "trace") return make_trace_renderer();
  if (name == "gl") return make_gl_renderer();
  if (name == "gl-tiled") return make_gl_renderer({.max_tile_side = kSmallTile});
  throw Error(Fault::usage, {}, "usage: render_tests [software|trace|gl|gl-tiled] [GoogleTest's flags]");
}

}  // namespace

const std::string& backend_name() { return chosen_name; }
Renderer& renderer() { return *chosen; }

}  // namespace diorama::test

int main(int argc, char** argv) try {
  using namespace diorama::test;
  testing::InitGoogleTest(&argc, argv);
  if (argc > 1) chosen_name = argv[1];
  chosen = make_renderer(chosen_name);
  const int status = RUN_ALL_TESTS();
  chosen.reset();  // before the driver's own exit handlers run
  return status;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
