#include "cli/output.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>
#include <cstring>

#include "cli/failure.h"

namespace carillon::cli {
namespace {

/// Names come from files and devices, and none may break a line or steer the terminal.
std::string printable(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(
      line, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, '?');
  return line;
}

std::size_t width_of(std::string_view cell) {
  return std::ranges::count_if(cell, [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

void print(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stdout); }

void print_line(std::string_view line) { print(std::string(line) + '\n'); }

void flush_output() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    throw Failure(std::string("cannot write the output: ") + std::strerror(errno));
  }
}

void complain(std::string_view line) { std::fprintf(stderr, "carillon: %s\n", printable(line).c_str()); }

void print_table(const std::vector<Row>& rows) {
  constexpr std::size_t kGap = 2;
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  for (const Row& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      line.append(printable(row[i])).append(widths[i] - width_of(row[i]) + kGap, ' ');
    }
    print_line(line.substr(0, line.find_last_not_of(' ') + 1));
  }
}

std::string number_text(double number) {
  std::array<char, 400> text{};  // The longest double in full.
  return {text.data(), std::to_chars(text.begin(), text.end(), number + 0.0, std::chars_format::fixed).ptr};
}

std::string count_of(std::size_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string clock_text(double seconds) {
  const auto whole = static_cast<long>(seconds);
  const auto two_digits = [](long number) { return (number < 10 ? ":0" : ":") + std::to_string(number); };
  const std::string minutes =
      whole < 3600 ? std::to_string(whole / 60) : std::to_string(whole / 3600) + two_digits(whole / 60 % 60);
  return minutes + two_digits(whole % 60);
}

}  // namespace carillon::cli
