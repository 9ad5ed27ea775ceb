#include "base/contract.h"

#include <gmock/gmock.h>

#include "support/errors.h"

namespace diorama::test {
namespace {

TEST(Contract, ABrokenOneIsOurFaultAndNamesItsPlace) {
  if (!kChecksContracts) GTEST_SKIP() << "this build has no asserts";
  const int count = 3;
  EXPECT_EQ(error_of([&] { DIORAMA_ASSERT(count == 3); }), "no error");
  EXPECT_THAT(
      error_of([&] { DIORAMA_ASSERT(count < 3); }),
      testing::ContainsRegex("a fault in Diorama.*contract_test.cpp:[0-9]+: count < 3 does not hold"));
}

}  // namespace
}  // namespace diorama::test
