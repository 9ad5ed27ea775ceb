#include "cli/usage_problem.h"

#include <fmt/format.h>

#include <array>
#include <filesystem>

#include "base/text.h"
#include "scene/json/values.h"

namespace diorama::cli {
namespace {

// A flag that other renderers have, and what does its work here.
struct Habit {
  std::string_view flags, instead;
};

constexpr auto kHabits =
    std::to_array<Habit>({{"--background --bg", "--set output.background=COLOR"},
                          {"--transparent --no-background", "--set output.background=transparent"},
                          {"--width --height --resolution", "--size WxH"},
                          {"--fps", "--set animation.fps=N"},
                          {"--fov", "--set camera.fov=DEGREES"},
                          {"--wireframe", "--set meshes.0.draw=wireframe"}});

// Empty if there is none among the arguments that `command` did not take.
std::string answer_to_habit(const CLI::App& command, const std::vector<std::string>& extras) {
  for (const std::string& extra : extras) {
    const std::string flag = extra.substr(0, extra.find('='));
    if (has_word("-o --output", flag) && has_word("init info schema", command.get_name()))
      return fmt::format("{} prints to standard output; save that with > FILE", command.get_name());
    for (const auto& [flags, instead] : kHabits) {
      if (has_word(flags, flag) &&
          command.get_option_no_throw(std::string(split_words(instead)[0])) != nullptr)
        return fmt::format("{}; use {}", unknown_message("flag", flag, {}), instead);
    }
  }
  return "";
}

// From CLI11's "--size: 1 required WxH missing". Empty for any other message.
std::string missing_value(std::string_view message) {
  const std::vector<std::string_view> words = split_words(message);
  if (words.size() != 5 || words[2] != "required" || words[4] != "missing") return "";
  return fmt::format("{} it needs a value ({})", words[0], words[3]);
}

}  // namespace

std::string usage_problem(const CLI::App& program, const CLI::ParseError& error) {
  const std::vector<CLI::App*> chosen = program.get_subcommands();
  const std::vector<std::string> extras = program.remaining(true);
  std::vector<std::string_view> known;
  if (chosen.empty()) {
    for (const CLI::App* command : program.get_subcommands({})) known.push_back(command->get_name());
    if (extras.empty()) return fmt::format("name a command: {}; see diorama --help", fmt::join(known, ", "));
    if (extras.front() == "help") return "for help, run diorama --help, or diorama COMMAND --help";
    if (std::error_code ignored; std::filesystem::is_regular_file(extras.front(), ignored))
      return fmt::format("{}; to draw it, run diorama render {}",
                         unknown_message("command", extras.front(), {}), extras.front());
    return unknown_message("command", extras.front(), known);
  }
  const std::string advice = fmt::format("; see diorama {} --help", chosen.front()->get_name());
  if (const std::string missing = missing_value(error.what()); !missing.empty()) return missing + advice;
  if (const std::string habit = answer_to_habit(*chosen.front(), extras); !habit.empty())
    return habit + advice;
  if (extras.empty() || !extras.front().starts_with("--")) return error.what() + advice;
  std::vector<std::string> flags;
  for (const CLI::Option* option : chosen.front()->get_options()) {
    if (option->nonpositional()) flags.push_back(option->get_name());
  }
  known.assign(flags.begin(), flags.end());
  const std::string message = unknown_message("flag", extras.front(), known);
  return message.ends_with('?') ? message : message + advice;
}

}  // namespace diorama::cli
