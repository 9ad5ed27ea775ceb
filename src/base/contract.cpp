#include "base/contract.h"

#include <fmt/format.h>
#include <filesystem>

#include "base/error.h"

namespace diorama {

const bool kChecksContracts = DIORAMA_ASSERTS;

void fail_contract(const char* condition, const char* file, int line) {
  throw internal_error({}, fmt::format("{}:{}: {} does not hold",
                                       std::filesystem::path(file).filename().string(), line, condition));
}

}  // namespace diorama
