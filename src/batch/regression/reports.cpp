#include "batch/regression/reports.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "batch/output/output_file.h"
#include "image/encode.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kPage =
#include "report_page.inc"
    ;
constexpr std::string_view kBodyMark = "<!-- cases -->";
constexpr std::array<std::string_view, 3> kRoles{"expected", "actual", "difference"};

// Text that stays text in HTML and XML, in attributes too. XML has no way to hold control characters.
std::string escaped(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    for (const char letter : printable(line)) {
      const bool is_markup = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
      safe += is_markup ? fmt::format("&#{};", int{letter}) : std::string(1, letter);
    }
    if (line.size() < text.size()) safe += "&#10;";
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  for (const std::string_view outside_xml : {"\uFFFE", "\uFFFF"}) {
    for (size_t at = 0; (at = safe.find(outside_xml, at)) != safe.npos;) safe.replace(at, 3, "\uFFFD");
  }
  return safe;
}

// Pictures are named by number, so no scene's name has to survive being a URL.
std::string picture_path(const TestCase& test, std::string_view role) {
  return fmt::format("pictures/{}-{}.png", test.index, role);
}

bool is_identical(const TestCase& test) { return test.difference && test.difference->largest == 0; }

bool has_picture(const TestCase& test, std::string_view role) {
  if (role == "actual") return test.actual_size.x > 0;
  if (is_identical(test)) return false;
  return role == "expected" ? test.expected_size.x > 0 : test.difference.has_value();
}

std::string image_tag(const TestCase& test, std::string_view role) {
  const glm::ivec2 size = role == "expected" ? test.expected_size : test.actual_size;
  return fmt::format(R"(<img src="{}" alt="{}" width="{}" height="{}" loading="lazy">)",
                     picture_path(test, role), role, size.x, size.y);
}

std::string case_html(const TestCase& test) {
  std::string figures;
  for (const std::string_view role : kRoles) {
    if (!has_picture(test, role)) continue;
    figures += fmt::format(R"(<figure><figcaption>{}</figcaption><a href="{}">{}</a>{}</figure>)", role,
                           picture_path(test, role), image_tag(test, role),
                           is_identical(test) ? "" : R"(<canvas width="450" height="210"></canvas>)");
  }
  if (has_picture(test, "difference")) {
    figures += fmt::format(
        R"(<figure class="wipe"><figcaption>expected | actual</figcaption><div>{}{}</div>)"
        R"(<input type="range" aria-label="Divide expected from actual"><output></output></figure>)",
        image_tag(test, "expected"), image_tag(test, "actual"));
  }
  const glm::ivec2 focus = test.difference ? test.difference->largest_at : test.actual_size / 2;
  return fmt::format(
      "<details class=\"{}\" data-x=\"{}\" data-y=\"{}\"{}><summary><b>{}</b> <code>{}</code> "
      "<span>{}</span></summary>\n"
      "<div class=\"figures\">{}</div></details>\n",
      test.failed() ? "failed" : "passed", focus.x, focus.y, is_identical(test) ? "" : " open",
      label_of(test.outcome), escaped(test.name), is_identical(test) ? "identical" : escaped(describe(test)),
      figures);
}

}  // namespace

void remove_old_report(const fs::path& folder, InputGuard& guard) {
  guard.refuse_to_replace(folder / "index.html");
  std::error_code error, ignored;
  for (fs::directory_iterator entry(folder / "pictures", error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string stem = entry->path().stem();
    const size_t dash = stem.find_first_not_of("0123456789");
    const bool is_ours = dash > 0 && dash != stem.npos && stem[dash] == '-' &&
                         entry->path().extension() == ".png" &&
                         std::ranges::count(kRoles, stem.substr(dash + 1)) > 0;
    if (!is_ours) continue;
    guard.refuse_to_replace(entry->path());
    fs::remove(entry->path(), ignored);
  }
}

void write_report_pictures(const fs::path& folder, const TestCase& test, const Image& expected,
                           const Image& actual) {
  const auto write = [&](std::string_view role, const Image& image) {
    write_file(folder / picture_path(test, role), view(encode_png(image)));
  };
  write("actual", actual);
  if (has_picture(test, "expected")) write("expected", expected);
  if (has_picture(test, "difference"))
    write("difference", difference_image(expected, actual, test.tolerance));
}

void write_report_page(const fs::path& folder, const TestRun& run) {
  std::vector<const TestCase*> cases(run.cases.size());
  std::ranges::transform(run.cases, cases.begin(), [](const TestCase& test) { return &test; });
  std::ranges::stable_sort(
      cases, {}, [](const TestCase* test) { return std::pair(test->outcome, is_identical(*test)); });

  std::string body = fmt::format("<h1>{}</h1>\n<p>Drawn with {}. Point at a picture to see its pixels.</p>\n",
                                 tally(run), escaped(run.renderer));
  for (const TestCase* test : cases) body += case_html(*test);
  if (!run.unused_references.empty()) body += "<h2>References that no scene uses</h2>\n";
  for (const std::string& name : run.unused_references)
    body += fmt::format("<p><code>{}</code></p>\n", escaped(name));
  write_file(folder / "index.html",
             std::string(kPage).replace(kPage.find(kBodyMark), kBodyMark.size(), body));
}

std::string junit_xml(const TestRun& run, JunitStyle style) {
  std::string cases;
  double seconds = 0;
  for (const TestCase& test : run.cases) {
    seconds += test.seconds;
    const std::string file =
        style == JunitStyle::gitlab ? fmt::format(R"( file="{}")", escaped(test.input)) : "";
    cases += fmt::format(R"(    <testcase classname="diorama" name="{}"{} time="{:.3f}")", escaped(test.name),
                         file, test.seconds);
    // Jenkins shows the attribute, and GitLab the text.
    cases += !test.failed() ? "/>\n"
                            : fmt::format(">\n      <{0} message=\"{1}\">{1}</{0}>\n    </testcase>\n",
                                          test.outcome == Outcome::broken ? "error" : "failure",
                                          escaped(describe(test)));
  }
  const int64_t errors = run.count(Outcome::broken);
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0} skipped=\"0\">\n{1}"
      "  </testsuite>\n</testsuites>\n",
      fmt::format(R"(name="diorama" tests="{}" failures="{}" errors="{}" time="{:.3f}")", run.cases.size(),
                  run.failures() - errors, errors, seconds),
      cases);
}

const char* label_of(Outcome outcome) {
  switch (outcome) {
    case Outcome::broken:
      return "ERROR";
    case Outcome::resized:
    case Outcome::differs:
      return "FAILED";
    case Outcome::missing:
      return "MISSING";
    case Outcome::updated:
      return "updated";
    case Outcome::passed:
      break;
  }
  return "passed";
}

std::string tally(const TestRun& run) {
  std::string text = fmt::format("{} passed, {} failed", run.count(Outcome::passed), run.failures());
  if (const int64_t updated = run.count(Outcome::updated)) text += fmt::format(", {} updated", updated);
  return text;
}

}  // namespace diorama
