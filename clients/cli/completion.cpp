#include "cli/completion.h"

#include <set>

#include "cli/client.h"
#include "cli/output.h"
#include "cli/parser.h"

namespace carillon::cli {
namespace {

using Words = std::set<std::string>;

constexpr std::chrono::seconds kShellsPatience{3};
constexpr const char* kFiles = ":files";

/// One level at a time, as a shell does with folders.
void add_paths(Client& client, const std::string& typed, Words& words) {
  const std::string view = typed.starts_with("/norm/") ? "/norm" : "";
  const std::string branch = typed.substr(view.size(), typed.rfind('/') + 1 - view.size());
  const v1::Values values = client.values(branch.substr(0, branch.size() - 1));
  for (const v1::ParameterValue& value : values.values()) {
    const std::size_t slash = value.path().find('/', std::max<std::size_t>(branch.size(), 1));
    words.insert(view + value.path().substr(0, slash == std::string::npos ? slash : slash + 1));
  }
  if (branch.size() <= 1 && view.empty()) words.insert("/norm/");
}

void add_library(Client& client, v1::Shelf shelf, Words& words) {
  v1::Request request;
  request.mutable_list_library()->set_shelf(shelf);
  const v1::Reply reply = client.ask(request);
  for (const v1::LibraryEntry& entry : reply.library().entries()) words.insert(entry.name());
}

void add_values(Client& client, const std::string& path, Words& words) {
  if (path.ends_with("/table")) return add_library(client, v1::SHELF_TABLES, words);
  if (path.ends_with("/scale") || path.ends_with("/keyboard_map"))
    return add_library(client, v1::SHELF_TUNINGS, words);
  const v1::Parameters found = client.parameters(path);
  if (found.parameters_size() != 1) return;
  words.insert(found.parameters(0).choices().begin(), found.parameters(0).choices().end());
  if (found.parameters(0).kind() == v1::Parameter::KIND_TOGGLE) words.insert({"on", "off"});
}

void add_structure(Client& client, Hint hint, Words& words) {
  const v1::Structure structure = client.structure();
  if (hint == Hint::route) {
    for (const v1::Route& route : structure.routes()) words.insert(std::to_string(route.id()));
  } else if (hint == Hint::cc_map) {
    for (const v1::CcMap& map : structure.cc_maps()) words.insert(std::to_string(map.id()));
  } else if (hint == Hint::macro) {
    for (const v1::Macro& macro : structure.macros()) words.insert(macro.name());
  } else {
    for (const v1::Block& block : structure.blocks()) {
      if (hint == Hint::block || block.path().starts_with("/part/")) words.insert(block.name());
    }
  }
}

/// `earlier` are the words that stand by position so far.
void add_hinted(Client& client, const Argument& argument, const std::vector<std::string>& earlier,
                const std::string& typed, Words& words) {
  words.insert(argument.choices.begin(), argument.choices.end());
  switch (argument.hint) {
    case Hint::none: return;
    case Hint::file: words.insert(kFiles); return;
    case Hint::path_then_value:
      if (earlier.size() % 2 == 1) return add_values(client, earlier.back(), words);
      [[fallthrough]];
    case Hint::path: return add_paths(client, typed, words);
    case Hint::patch:
    case Hint::scene:
      if (argument.usage.find("FILE") != std::string::npos) words.insert(kFiles);
      return add_library(client, argument.hint == Hint::patch ? v1::SHELF_PATCHES : v1::SHELF_SCENES, words);
    case Hint::device: {
      const v1::Reply reply = client.ask(&v1::Request::mutable_list_devices);
      for (const v1::Device& device : reply.devices().devices()) words.insert(device.name());
      return;
    }
    case Hint::midi_output: {
      const v1::Reply reply = client.ask(&v1::Request::mutable_list_devices);
      for (const v1::MidiOutput& output : reply.devices().outputs()) words.insert(output.name());
      return;
    }
    default: return add_structure(client, argument.hint, words);
  }
}

/// The words so far, which parse_arguments() would refuse as unfinished.
struct Unfinished {
  Unfinished(const std::vector<Argument>& declared, const std::vector<std::string>& words) {
    for (const std::string& word : words) {
      if (next != nullptr) {
        options.put(std::exchange(next, nullptr)->name(), {word});
      } else if (const Argument* option = find_option(declared, word); option == nullptr) {
        positional.push_back(word);
      } else if (word != option->name()) {
        options.put(option->name(), {word.substr(word.find('=') + 1)});
      } else if (!option->placeholder().empty()) {
        next = option;
      }
    }
    std::size_t place = 0;
    for (const Argument& argument : declared) {
      if (next != nullptr || argument.is_option()) continue;
      if (place++ == positional.size() || argument.repeats()) next = &argument;
    }
  }

  Arguments options;
  std::vector<std::string> positional;
  const Argument* next = nullptr;  ///< What the word being typed is.
};

void add_suggestions(const Named& named, const std::string& typed, Words& words) {
  const std::vector<Argument> declared =
      named.command != nullptr ? arguments_of(*named.command) : global_options();
  const Unfinished line(declared, named.rest);
  const bool is_option_value = line.next != nullptr && line.next->is_option();
  if (!is_option_value && typed.starts_with('-')) {
    for (const Argument& argument : declared) {
      if (argument.is_option()) words.insert(argument.name());
    }
  } else if (line.next != nullptr) {
    Client client(
        {line.options.file("--socket"), line.options.text("--host"), line.options.file("--token-file")},
        kShellsPatience);
    add_hinted(client, *line.next, line.positional, typed, words);
  } else if (named.name.empty()) {
    for (const Command& command : all_commands())
      words.insert(command.name.substr(0, command.name.find(' ')));
  } else {
    for (const Command* member : commands_in(named.name))
      words.insert(member->name.substr(named.name.size() + 1));
  }
}

}  // namespace

void complete(std::vector<std::string> words) {
  if (words.empty()) words.emplace_back();
  const std::string typed = words.back();
  words.pop_back();
  Words suggestions;
  try {
    add_suggestions(find_command(std::move(words)), typed, suggestions);
  } catch (const Failure&) {  // NOLINT(bugprone-empty-catch)
    // A complaint would land in the middle of the user's line.
  }
  for (const std::string& word : suggestions) {
    if (word.starts_with(typed) || word == kFiles) print_line(word);
  }
}

}  // namespace carillon::cli
