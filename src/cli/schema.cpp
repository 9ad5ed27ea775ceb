#include "scene/json/schema.h"

#include "cli/console.h"

namespace diorama::cli {

ExitCode run_schema(const Options& /*options*/) {
  print_result(scene_schema());
  return ExitCode::done;
}

}  // namespace diorama::cli
