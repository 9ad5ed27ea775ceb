// Decoding, comparing, splitting and quoting text.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/files.h"

namespace diorama {

// Turns a text file as it was saved (byte-order mark, UTF-16, Windows-1252, CRLF or CR) into UTF-8
// with "\n" line ends. Line numbers stay the same. Clean text is returned without a copy.
Bytes decode_text(Bytes bytes);

// `text` with control characters and invalid UTF-8 written as escapes, safe for a terminal.
std::string printable(std::string_view text);

// A file name with letter case, accents and its encoding evened out, for comparing only.
std::string fold_name(std::string_view name);

// `text` in double quotes for a message, shortened if it is long.
std::string in_quotes(std::string_view text);

// These know ASCII only, so the locale never matters.
std::string to_lower(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);
std::string_view trim(std::string_view text);

// The parts between any of `separators`, empty ones too.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

// These take words that single spaces keep apart.
std::vector<std::string_view> split_words(std::string_view words);
bool has_word(std::string_view words, std::string_view word);

}  // namespace diorama
