// A reference run for people, as index.html and a folder of pictures, and for CI, as JUnit XML.
#pragma once

#include <filesystem>
#include <string>

#include "batch/output/input_guard.h"
#include "batch/regression/reference_run.h"

namespace diorama {

// Removes the pictures of an earlier report, and nothing else. Throws if an input names one of its files.
void remove_old_report(const std::filesystem::path& folder, InputGuard& guard);

// `expected` is empty if there is no reference. Thread-safe.
void write_report_pictures(const std::filesystem::path& folder, const TestCase& test, const Image& expected,
                           const Image& actual);

void write_report_page(const std::filesystem::path& folder, const TestRun& run);

std::string junit_xml(const TestRun& run, JunitStyle style);

// "passed", "FAILED" and so on.
const char* label_of(Outcome outcome);

// "12 passed, 1 failed".
std::string tally(const TestRun& run);

}  // namespace diorama
