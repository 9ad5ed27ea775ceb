#include "formats/obj/mtl_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include "base/text.h"
#include "formats/common/colors.h"
#include "formats/obj/continued_lines.h"

// The analyser sees declarations only: the library's own code is not ours to lint.
#ifndef __clang_analyzer__
#define TINYOBJLOADER_IMPLEMENTATION
#endif
#define TINYOBJLOADER_USE_DOUBLE
#include <tiny_obj_loader.h>

// tinyobjloader knows one spelling of each statement, takes what it cannot read for 0, and does not
// say which statements it met or where. So each line is first put in that spelling, and noted.
namespace diorama {
namespace {

enum class Argument { color, number, map };

struct Spelling {
  std::string_view written, canonical;
  Argument argument;
};

constexpr std::array<Spelling, 22> kSpellings = {{
    {"kd", "Kd", Argument::color},         {"ks", "Ks", Argument::color},
    {"ke", "Ke", Argument::color},         {"ns", "Ns", Argument::number},
    {"d", "d", Argument::number},          {"tr", "Tr", Argument::number},
    {"pr", "Pr", Argument::number},        {"pm", "Pm", Argument::number},
    {"illum", "illum", Argument::number},  {"map_kd", "map_Kd", Argument::map},
    {"map_ks", "map_Ks", Argument::map},   {"map_ke", "map_Ke", Argument::map},
    {"map_d", "map_d", Argument::map},     {"map_opacity", "map_d", Argument::map},
    {"bump", "bump", Argument::map},       {"map_bump", "bump", Argument::map},
    {"norm", "norm", Argument::map},       {"map_norm", "norm", Argument::map},
    {"map_normal", "norm", Argument::map}, {"map_kn", "norm", Argument::map},
    {"map_pr", "map_Pr", Argument::map},   {"map_pm", "map_Pm", Argument::map},
}};

// Takes up to `most` numbers.
std::vector<double> take_numbers(Tokenizer& words, size_t most) {
  constexpr double kLargest = 1e9;
  std::vector<double> numbers;
  for (Tokenizer ahead = words; numbers.size() < most; words = ahead) {
    const std::optional<double> value = ahead.number();
    if (!value || !(std::abs(*value) <= kLargest)) break;
    numbers.push_back(*value);
  }
  return numbers;
}

// With at most seven decimals and no exponent tinyobjloader never calls pow, whose last bit varies.
std::string spell_numbers(const std::vector<double>& numbers) {
  std::string text;
  for (const double number : numbers) text += fmt::format(" {:.7f}", number);
  return text;
}

// The canonical form of the option that comes next, empty for one that has no effect here.
std::optional<std::string> take_map_option(Tokenizer& words) {
  const auto with_numbers = [&](const char* option, size_t count, double otherwise) {
    std::vector<double> numbers = take_numbers(words, count);
    numbers.resize(count, otherwise);
    return option + spell_numbers(numbers);
  };
  if (words.take_word("-o")) return with_numbers(" -o", 3, 0);
  if (words.take_word("-s")) return with_numbers(" -s", 3, 1);
  if (words.take_word("-t")) return with_numbers(" -t", 3, 0);
  if (words.take_word("-mm")) return with_numbers(" -mm", 2, 0);
  if (words.take_word("-bm")) return with_numbers(" -bm", 1, 1);
  if (words.take_word("-clamp")) {
    const bool on = words.take_word("on") || !words.take_word("off");
    return on ? " -clamp on" : "";
  }
  for (const char* option :
       {"-blendu", "-blendv", "-boost", "-cc", "-colorspace", "-imfchan", "-texres", "-type"}) {
    if (!words.take_word(option)) continue;
    words.word();
    return "";
  }
  return std::nullopt;
}

// Options may also follow the file's name, which may hold spaces.
std::string spell_map(Tokenizer words) {
  std::string options;
  std::string_view name;
  while (!words.empty() && (name.empty() || words.rest()[0] != '#')) {
    if (const std::optional<std::string> option = take_map_option(words)) {
      options += *option;
    } else {
      const std::string_view word = words.take_quoted_word();
      name = {name.empty() ? word.data() : name.data(), word.data() + word.size()};
    }
  }
  return name.empty() ? "" : fmt::format("{} {}", options, on_one_line(name));
}

// Empty if the argument cannot be read.
std::string spell_argument(Argument argument, Tokenizer words) {
  if (argument == Argument::map) return spell_map(words);
  words.take_word("-halo");
  std::vector<double> numbers = take_numbers(words, argument == Argument::color ? 3 : 1);
  if (argument == Argument::color && numbers.size() == 1) numbers = std::vector(3, numbers[0]);
  return argument == Argument::color && numbers.size() != 3 ? "" : spell_numbers(numbers);
}

struct MaterialText {
  std::string name;
  Location where;
  std::string text = "newmtl material\n";
  std::map<std::string_view, Location> stated{};  // by canonical keyword
};

std::vector<MaterialText> split_into_sections(const TextFile& file, Diagnostics& warnings) {
  std::vector<MaterialText> sections;
  LineCounter lines(file);
  for (std::string_view text = file.text; !text.empty();) {
    Tokenizer words(take_line(text));
    const std::string keyword = to_lower(words.word());
    const Location where = lines.locate(words.rest().data());
    if (keyword == "newmtl") sections.push_back({on_one_line(words.rest()), where});
    const auto* spelling = std::ranges::find(kSpellings, keyword, &Spelling::written);
    if (spelling == kSpellings.end() || sections.empty()) continue;
    const std::string argument = spell_argument(spelling->argument, words);
    if (!argument.empty()) {
      sections.back().text += fmt::format("{}{}\n", spelling->canonical, argument);
      sections.back().stated[spelling->canonical] = where;
    } else if (spelling->argument != Argument::map) {  // exporters write bare map keywords for unused slots
      warn(warnings, where,
           fmt::format("{} needs {}, not {}; the line is ignored", spelling->canonical,
                       spelling->argument == Argument::color ? "one or three numbers" : "a number",
                       in_quotes(trim(words.rest()))));
    }
  }
  return sections;
}

MtlEntry parse_section(const MaterialText& section) {
  std::istringstream stream(section.text);
  std::map<std::string, int> numbers;
  std::vector<tinyobj::material_t> materials;
  tinyobj::LoadMtl(&numbers, &materials, &stream, nullptr, nullptr);
  const tinyobj::material_t& parsed = materials.at(0);

  const auto stated = [&](std::string_view keyword, const auto& value) {
    return section.stated.contains(keyword) ? std::optional(value) : std::nullopt;
  };
  const auto color = [](const double* rgb) { return glm::max(Color(rgb[0], rgb[1], rgb[2]), 0.0); };
  const auto map = [&](std::string_view keyword, const std::string& name,
                       const tinyobj::texture_option_t& options) {
    if (name.empty()) return MtlMap{};
    return MtlMap{name,
                  section.stated.at(keyword),
                  {options.origin_offset[0], options.origin_offset[1]},
                  {options.scale[0], options.scale[1]},
                  options.clamp,
                  options.bump_multiplier};
  };
  return {.name = section.name,
          .where = section.where,
          .diffuse = stated("Kd", color(parsed.diffuse)),
          .specular = stated("Ks", color(parsed.specular)),
          .emissive = stated("Ke", color(parsed.emission)),
          .shininess = stated("Ns", parsed.shininess),
          .dissolve = stated("d", parsed.dissolve),
          .transparency = section.stated.contains("d") ? std::nullopt : stated("Tr", 1 - parsed.dissolve),
          .roughness = stated("Pr", parsed.roughness),
          .metallic = stated("Pm", parsed.metallic),
          .has_highlights = stated("illum", parsed.illum).value_or(2) >= 2,
          .maps = {map("map_Kd", parsed.diffuse_texname, parsed.diffuse_texopt),
                   map("map_Ks", parsed.specular_texname, parsed.specular_texopt),
                   map("map_Ke", parsed.emissive_texname, parsed.emissive_texopt),
                   map("map_d", parsed.alpha_texname, parsed.alpha_texopt),
                   map("bump", parsed.bump_texname, parsed.bump_texopt),
                   map("norm", parsed.normal_texname, parsed.normal_texopt),
                   map("map_Pr", parsed.roughness_texname, parsed.roughness_texopt),
                   map("map_Pm", parsed.metallic_texname, parsed.metallic_texopt)}};
}

void normalize_colors(std::vector<MtlEntry>& entries) {
  MaterialColorRange range;
  for (const MtlEntry& entry : entries) {
    range.add(entry.diffuse.value_or(Color(0)));
    range.add(entry.specular.value_or(Color(0)));
  }
  for (MtlEntry& entry : entries) {
    for (std::optional<Color>* color : {&entry.diffuse, &entry.specular, &entry.emissive}) {
      if (*color) *color = range.normalized(**color);
    }
    if (entry.dissolve) entry.dissolve = range.normalized(Color(*entry.dissolve)).r;
  }
}

}  // namespace

void join_mtl_lines(Bytes& text) {
  std::string keywords = "newmtl ka tf ni map_ka map_ns disp decal refl";
  for (const Spelling& spelling : kSpellings) keywords.append(" ").append(spelling.written);
  join_continued_lines(text, keywords);
}

std::vector<MtlEntry> parse_mtl(const TextFile& file, Diagnostics& warnings) {
  std::vector<MtlEntry> entries;
  Bytes joined = to_bytes(file.text);
  join_mtl_lines(joined);
  for (const MaterialText& section : split_into_sections({file.name, view(joined)}, warnings))
    entries.push_back(parse_section(section));
  normalize_colors(entries);
  return entries;
}

}  // namespace diorama
