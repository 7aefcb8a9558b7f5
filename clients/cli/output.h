// What the program prints for people: lines, tables and numbers.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace carillon::cli {

/// To standard output, as it is.
void print(std::string_view text);
void print_line(std::string_view line);
/// Throws if what was printed could not be written.
void flush_output();
/// One line on standard error, behind the program's name.
void complain(std::string_view line);

using Row = std::vector<std::string>;
/// Columns as wide as their widest cell. The first row is the heading, if there is one.
void print_table(const std::vector<Row>& rows);

/// The shortest text that reads back the same, with no exponent: "0.01", "20000".
std::string number_text(double number);
/// "1 part", "3 parts".
std::string count_of(std::size_t count, const std::string& noun);
/// "3:07", "1:03:07".
std::string clock_text(double seconds);

template <class Texts>
std::string joined(const Texts& texts, std::string_view separator = ", ") {
  std::string all;
  for (const auto& text : texts) all.append(text).append(separator);
  return all.substr(0, all.size() - separator.size());
}

}  // namespace carillon::cli
