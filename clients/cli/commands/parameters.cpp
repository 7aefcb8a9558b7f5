// Reading, setting, describing and following parameters.
#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/json.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

std::string text_of(const v1::Value& value) {
  return value.has_text() ? value.text() : number_text(value.number());
}

void get(Client& client, const Arguments& arguments) {
  const std::string path = arguments.text("PATH");
  const v1::Values found = client.values(path);
  // A branch that holds a single parameter is still a branch.
  if (found.values_size() == 1 && found.values(0).path().size() <= path.size()) {
    const v1::Value& value = found.values(0).value();
    return print_line(arguments.json() ? to_json(value).text : text_of(value));
  }
  if (arguments.json()) {
    std::vector<std::pair<std::string, Json>> members;
    for (const v1::ParameterValue& value : found.values())
      members.emplace_back(value.path(), to_json(value.value()));
    return print_json(json_object(members));
  }
  std::vector<Row> rows;
  for (const v1::ParameterValue& value : found.values())
    rows.push_back({value.path(), text_of(value.value())});
  print_table(rows);
}

// Values go as text: only the server knows whether "808" is a number or the name of a table.
void set(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  const std::vector<std::string> words = arguments.texts("PATH");
  if (words.size() % 2 != 0)
    throw WrongUsage("set takes pairs of PATH and VALUE, and " + quote(words.back()) + " is left over");
  for (std::size_t i = 0; i < words.size(); i += 2) {
    v1::SetParameter& change = *commit.add_changes()->mutable_set();
    change.set_path(words[i]);
    change.mutable_value()->set_text(words[i + 1]);
  }
}

std::string range_of(const v1::Parameter& parameter) {
  switch (parameter.kind()) {
    case v1::Parameter::KIND_NUMBER:
    case v1::Parameter::KIND_INTEGER:
      return number_text(parameter.min()) + " to " + number_text(parameter.max()) +
             (parameter.unit().empty() ? "" : " " + parameter.unit());
    case v1::Parameter::KIND_TOGGLE: return "off, on";
    case v1::Parameter::KIND_CHOICE: return count_of(parameter.choices_size(), "choice");
    default: return enum_word(v1::Parameter::Kind_descriptor(), parameter.kind());
  }
}

std::string about(const v1::Parameter& parameter) {
  return parameter.help() + (parameter.choices().empty() ? "" : " (" + joined(parameter.choices()) + ")") +
         (parameter.alias_of().empty() ? "" : " (" + parameter.alias_of() + ")");
}

void list(Client& client, const Arguments& arguments) {
  const v1::Parameters found = client.parameters(arguments.text("PATH"));
  if (arguments.json()) return print_json(json_array_of(found.parameters()));
  print_parameters({found.parameters().begin(), found.parameters().end()});
}

void watch(Client& client, const Arguments& arguments) {
  v1::Request request;
  request.mutable_subscribe()->set_path(arguments.text("PATH"));
  request.mutable_subscribe()->set_changes_only(!arguments.has("--current"));
  const auto show = [&](const v1::Event& event) {
    for (const v1::ParameterValue& value : event.values().values()) {
      if (arguments.json()) {
        print_json(json_object({{"path", to_json(value.path())},
                                {"value", to_json(value.value())},
                                {"label", to_json(value.label())},
                                {"generation", to_json(event.generation())}}));
      } else {
        print_line(value.path() + " " + text_of(value.value()));
      }
    }
    flush_output();
  };
  client.await(request, show);
  while (true) show(client.next_event());
}

}  // namespace

void print_parameters(const std::vector<v1::Parameter>& parameters) {
  constexpr std::size_t kWidestValue = 24;
  std::vector<Row> rows{{"PATH", "VALUE", "RANGE", "ABOUT"}};
  for (const v1::Parameter& parameter : parameters) {
    const std::string& label = parameter.label();
    rows.push_back({parameter.path(), label.size() > kWidestValue ? "(see `get`)" : label,
                    range_of(parameter), about(parameter)});
  }
  print_table(rows);
}

std::vector<Command> parameter_commands() {
  const Argument branch{"[PATH]", "A parameter or a branch; everything if left out", Hint::path};
  return {
      {"get",
       "Print a value, or all the values under a branch",
       {{"PATH", "Such as /part/main/voice/filter/cutoff, or /part/main", Hint::path}},
       get},
      {"set",
       "Set parameters, all in one commit",
       {{"PATH VALUE...", "Each followed by its value: a number (800, -6dB, 250ms), a choice, or on or off",
         Hint::path_then_value}},
       nullptr,
       set},
      {"list", "Describe parameters", {branch}, list},
      {"watch",
       "Print each change until interrupted",
       {branch, {"[--current]", "Begin with the present values"}},
       watch},
  };
}

}  // namespace carillon::cli
