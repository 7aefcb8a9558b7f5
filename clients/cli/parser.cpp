// The only file that includes CLI11, which is slow to compile.
#include "cli/parser.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "cli/failure.h"
#include "cli/input.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

/// CLI11 takes "-.5" for an option, "[a]" for a list and "++" for a separator. It leaves alone a word that
/// starts with this.
constexpr char kLiteral = '\x1F';

const Command* command_named(const std::string& name) {
  const auto found = std::ranges::find(all_commands(), name, &Command::name);
  return found != all_commands().end() ? &*found : nullptr;
}

/// The first word at or after `at` that is neither a global option nor the value of one.
std::size_t skip_global_options(const std::vector<std::string>& words, std::size_t at) {
  while (at < words.size() && (words[at] == "-h" || find_option(global_options(), words[at]) != nullptr)) {
    const Argument* option = find_option(global_options(), words[at]);
    at += option != nullptr && !option->placeholder().empty() && words[at] == option->name() ? 2 : 1;
  }
  return at;
}

WrongUsage unknown_option(const std::vector<Argument>& declared, const std::string& word) {
  std::vector<std::string> known;
  for (const Argument& argument : declared) {
    if (argument.is_option()) known.push_back(argument.name());
  }
  const std::string name = word.substr(0, word.find('='));
  return WrongUsage("unknown option " + quote(name) + did_you_mean(name, known));
}

void mark_values(const std::vector<Argument>& declared, std::vector<std::string>& words) {
  bool options_ended = false;
  for (std::string& word : words) {
    if (!options_ended && word == "--") {
      options_ended = true;
    } else if (options_ended || !looks_like_option(word)) {
      word.insert(0, 1, kLiteral);
    } else if (const Argument* option = find_option(declared, word); option == nullptr) {
      throw unknown_option(declared, word);
    } else if (word != option->name()) {
      if (option->placeholder().empty()) throw WrongUsage(option->name() + " takes no value");
      word.insert(word.find('=') + 1, 1, kLiteral);
    }
  }
}

CLI::Option* declare(CLI::App& app, const Argument& argument) {
  if (argument.is_option() && argument.placeholder().empty()) return app.add_flag(argument.name());
  CLI::Option* option = app.add_option(argument.name())->required(argument.is_required());
  if (argument.is_option()) return option->take_last();
  return argument.repeats() ? option->expected(1, -1)->allow_extra_args() : option;
}

}  // namespace

bool looks_like_option(const std::string& word) {
  return word.size() > 1 && word[0] == '-' && word[1] != '.' && (word[1] < '0' || word[1] > '9') &&
         !parse_number(word);
}

const Argument* find_option(const std::vector<Argument>& declared, const std::string& word) {
  const auto found = std::ranges::find(declared, word.substr(0, word.find('=')), &Argument::name);
  return found != declared.end() && found->is_option() ? &*found : nullptr;
}

std::vector<const Command*> commands_in(const std::string& group) {
  std::vector<const Command*> members;
  for (const Command& command : all_commands()) {
    if (command.name.starts_with(group + " ")) members.push_back(&command);
  }
  return members;
}

Named find_command(std::vector<std::string> words) {
  Named named;
  std::size_t at = skip_global_options(words, 0);
  if (at < words.size()) {
    named.name = words[at];
    words.erase(words.begin() + static_cast<std::ptrdiff_t>(at));
    at = skip_global_options(words, at);
    if (at < words.size() && !looks_like_option(words[at]) && !commands_in(named.name).empty()) {
      named.name += " " + words[at];
      words.erase(words.begin() + static_cast<std::ptrdiff_t>(at));
    }
  }
  named.command = command_named(named.name);
  named.rest = std::move(words);
  return named;
}

const Command& require_command(const Named& named) {
  if (named.command != nullptr) return *named.command;
  if (looks_like_option(named.name)) throw unknown_option(global_options(), named.name);
  if (named.name.empty()) throw WrongUsage("a command is needed; `carillon --help` lists them");

  const std::string group = named.name.substr(0, named.name.find(' '));
  std::vector<std::string> known;
  for (const Command* member : commands_in(group)) known.push_back(member->name.substr(group.size() + 1));
  if (!known.empty()) {
    const std::string typed = named.name.substr(std::min(group.size() + 1, named.name.size()));
    throw WrongUsage(group + " takes one of " + joined(known) +
                     (typed.empty() ? "" : ", not " + quote(typed)) + did_you_mean(typed, known));
  }
  for (const Command& command : all_commands())
    known.push_back(command.name.substr(0, command.name.find(' ')));
  const std::string suggestion = did_you_mean(group, known);
  throw WrongUsage("unknown command " + quote(group) +
                   (suggestion.empty() ? "; `carillon --help` lists them" : suggestion));
}

Arguments parse_arguments(const std::string& command_name, const std::vector<Argument>& declared,
                          std::vector<std::string> words) {
  const auto wrong = [&](std::string cause) {
    std::erase(cause, kLiteral);
    return WrongUsage(command_name + ": " + cause + "; see `carillon " + command_name + " --help`");
  };
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  std::vector<CLI::Option*> options;
  options.reserve(declared.size());
  for (const Argument& argument : declared) options.push_back(declare(app, argument));

  mark_values(declared, words);
  std::erase(words, "--");
  std::ranges::reverse(words);  // As CLI11 wants them.
  try {
    app.parse(words);
  } catch (const CLI::ParseError& error) {
    throw wrong(error.what());
  }
  if (!app.remaining().empty()) throw wrong(quote(app.remaining().front()) + " is one argument too many");

  Arguments arguments;
  for (std::size_t i = 0; i < declared.size(); ++i) {
    std::vector<std::string> values = options[i]->results();
    for (std::string& value : values) {
      if (value.starts_with('-')) throw wrong(declared[i].name() + " needs a value");
      if (value.starts_with(kLiteral)) value.erase(0, 1);
    }
    if (!values.empty()) arguments.put(declared[i].name(), std::move(values));
  }
  return arguments;
}

}  // namespace carillon::cli
