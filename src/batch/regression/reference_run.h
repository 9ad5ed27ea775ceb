// The job of `diorama test`.
#pragma once

#include <string>
#include <vector>

#include "batch/pipeline.h"
#include "batch/regression/comparison.h"

namespace diorama {

// GitLab links a test case to its `file` attribute, which the schema of Jenkins' xUnit plugin forbids.
enum class JunitStyle { gitlab, xunit };

struct ReferenceOptions {
  std::string references{};  // a folder
  Thresholds thresholds{};   // each that is given replaces a scene's own
  bool update = false;
  std::string report{};  // a folder; empty for none
  std::string junit{};   // a file; empty for none
  JunitStyle junit_style = JunitStyle::gitlab;
};

// One image against its reference, or one input that could not be drawn.
struct TestCase : Comparison {
  std::string input{};
  int64_t index = -1;  // names its pictures in the report
  double seconds = 0;
};

struct TestRun {
  std::string renderer{};
  std::vector<TestCase> cases{};
  std::vector<std::string> unused_references{};

  int64_t count(Outcome outcome) const;
  int64_t failures() const;
};

class TestObserver : public JobObserver {
 public:
  virtual void judged(const TestCase& test) = 0;
};

// Replaces each folder by the .json files at any depth in it, named by their paths from there.
// Throws an input error for a folder with none.
std::vector<InputName> find_scenes(const std::vector<InputName>& paths);

// Throws a usage error if two images would have the same reference.
void check_reference_names(const Job& job, const ReferenceOptions& options);

// Draws the job, compares each image with its reference, and writes the reports.
TestRun run_references(const Job& job, const ReferenceOptions& options, FileAccess& files, Renderer& renderer,
                       TestObserver& observer);

}  // namespace diorama
