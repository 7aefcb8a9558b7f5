// Writes the manual's parameter reference from the table, or checks that the page is still true.
#include <algorithm>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>

#include "model/block_type.h"
#include "model/patch_rows.h"

namespace carillon::model {
namespace {

constexpr std::string_view kIntroduction = R"(# Parameters

<!-- Made from the parameter table by `cmake --build build --target parameters.md`. Edit the table. -->

A parameter's path is its OSC address, its name on the command line and, split at each slash, its keys in a
JSON file. Braces stand for several sections: `oscillator{1,2}` is `oscillator1` and `oscillator2`. A number
on its own, as in `matrix/3`, is an item of a list, counted from 1.

*Fader* is how `/norm<path>` and a mapped controller spread 0..1 over the range: evenly (linear), in equal
ratios (exponential), finely near zero (cubic) or finely near the top (decibel). A level of -96 dB is silence.
The modulation matrix can move each parameter marked ~. [Sound design](sound-design.md) says how they work
together.
)";

std::string with_unit(float value, const Row& row) {
  std::ostringstream text;
  text << value << (row.unit == Unit::none ? "" : " ") << symbol_of(row.unit);
  return text.str();
}

std::string values_of(const Row& row) {
  std::ostringstream text;
  switch (row.kind) {
    case Kind::number: text << row.range.min << " to " << with_unit(row.range.max, row); break;
    case Kind::integer:
      text << row.range.min << " to " << with_unit(row.range.max, row) << ", in steps of " << row.step;
      break;
    case Kind::toggle: return "on, off";
    case Kind::choice:
      for (const auto& name : row.choices) text << (name == row.choices.front() ? "`" : ", `") << name << '`';
      break;
    case Kind::text: return "text";
    case Kind::points: return "points";
    case Kind::target: return "a path";
  }
  return text.str();
}

std::string default_of(const Parameter& parameter) {
  if (parameter.is_text()) return "";
  if (parameter.kind == Kind::toggle) return parameter.initial == 0 ? "off" : "on";
  if (parameter.kind != Kind::choice) return with_unit(parameter.initial, parameter);
  return '`' + std::string(parameter.choices[static_cast<std::size_t>(parameter.initial)]) + '`';
}

std::string_view fader_of(const Row& row) {
  if (row.kind != Kind::number && row.kind != Kind::integer) return "";
  switch (row.range.curve) {
    case Curve::exponential: return "exponential";
    case Curve::cubic: return "cubic";
    case Curve::decibel: return "decibel";
    case Curve::linear: break;
  }
  return "linear";
}

void write_rows(std::ostream& page, const ParameterTable& table, const SectionLayout& section) {
  for (std::size_t row = 0; row < section.rows.size(); ++row) {
    const Parameter& parameter = table[section.first + row];
    const bool is_target =
        &table == &patch_table() && parameter.kind == Kind::number && patch::is_voice_parameter(parameter.id);
    page << "| `" << parameter.key << (is_target ? "` ~ | " : "` | ") << values_of(parameter) << " | "
         << default_of(parameter) << " | " << fader_of(parameter) << " | " << parameter.help << " |\n";
  }
}

/// Sections that share a path share a heading.
void write_table(std::ostream& page, const ParameterTable& table, std::string_view prefix) {
  const auto sections = table.sections();
  for (const SectionLayout& section : sections) {
    const auto first = std::ranges::find(sections, section.pattern, &SectionLayout::pattern);
    if (first->first != section.first) continue;
    page << (sections.size() > 1 ? "\n### `" : "\n`") << prefix << section.pattern
         << (section.pattern.empty() ? "" : "/") << "`\n\n"
         << "| Key | Values | Default | Fader | Meaning |\n|---|---|---|---|---|\n";
    for (const SectionLayout& other : sections) {
      if (other.pattern == section.pattern) write_rows(page, table, other);
    }
  }
}

std::string page_text() {
  std::ostringstream page;
  page << kIntroduction << "\n## The scene\n";
  write_table(page, global_table(), "/");
  for (const BlockType type : block_types()) {
    if (table_of(type).size() == 0) continue;
    page << "\n## Block type `" << name_of(type) << "`\n";
    write_table(page, table_of(type), type == BlockType::poly_synth ? "/part/<name>/" : "/fx/<name>/");
  }
  return page.str();
}

}  // namespace
}  // namespace carillon::model

int main(int argc, char** argv) {
  const std::string_view verb = argc == 3 ? argv[1] : "";
  if (verb == "write") return (std::ofstream(argv[2]) << carillon::model::page_text()).flush().good() ? 0 : 1;
  if (verb != "check") {
    std::cerr << "usage: parameter_page write|check FILE\n";
    return 2;
  }
  std::ostringstream found;
  found << std::ifstream(argv[2]).rdbuf();
  if (found.str() == carillon::model::page_text()) return 0;
  std::cerr << argv[2] << " is stale: run `cmake --build build --target parameters.md`\n";
  return 1;
}
