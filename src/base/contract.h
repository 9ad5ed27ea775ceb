// Asserts for the contracts that headers state. They are on in the test and sanitizer builds.
#pragma once

namespace diorama {

// A constant of one source file, so that switching asserts on or off rebuilds nothing else.
extern const bool kChecksContracts;

// Throws an internal error.
[[noreturn]] void fail_contract(const char* condition, const char* file, int line);

// The condition is not evaluated when asserts are off. Never use it on what an input can make false.
#define DIORAMA_ASSERT(condition)                       \
  (!::diorama::kChecksContracts || (condition) ? void() \
                                               : ::diorama::fail_contract(#condition, __FILE__, __LINE__))

}  // namespace diorama
