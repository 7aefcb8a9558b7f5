// A command, declared once. The command line, batch files, help and completion all work from this.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace carillon::v1 {
class Commit;
}

namespace carillon::cli {

class Client;

/// Where the shell's suggestions for an argument come from.
enum class Hint {
  none,
  file,
  path,
  path_then_value,
  part,
  block,
  device,
  midi_output,
  macro,
  route,
  cc_map,
  patch,
  scene
};

/// Its usage is all that declares it: "NAME", "[PATH]" and "KEY..." stand by position;
/// "--part PART" is a required option, "[--channel N]" one that may be left out, and "[--json]" a flag.
struct Argument {
  std::string usage;
  std::string help;
  Hint hint = Hint::none;
  std::vector<std::string> choices;

  /// "PATH", "--part".
  std::string name() const;
  /// What stands for the value of an option: "N". Empty for a flag.
  std::string placeholder() const;
  bool is_option() const { return name().starts_with('-'); }
  bool is_required() const { return !usage.starts_with('['); }
  bool repeats() const { return usage.find("...") != std::string::npos; }
};

/// What was given, by Argument::name(). A value that does not suit throws WrongUsage.
class Arguments {
 public:
  void put(const std::string& name, std::vector<std::string> words) { given_[name] = std::move(words); }

  bool has(const std::string& name) const { return given_.contains(name); }
  bool json() const { return has("--json"); }

  /// As UTF-8. Empty if it was left out.
  std::string text(const std::string& name) const;
  std::vector<std::string> texts(const std::string& name) const;
  /// The bytes as they were typed.
  std::string file(const std::string& name) const { return has(name) ? given_.at(name).back() : ""; }
  double number(const std::string& name) const;
  std::int64_t integer(const std::string& name, std::int64_t low, std::int64_t high) const;
  /// For the server to judge: any that fits the protocol's field, and 0 if it was left out.
  std::int32_t integer(const std::string& name) const;
  std::uint32_t id(const std::string& name) const;

 private:
  std::map<std::string, std::vector<std::string>> given_;
};

struct Command {
  std::string name;  ///< One word or two: "route add".
  std::string help;
  std::vector<Argument> arguments;
  /// Does it and prints the result. Null for a command that is just a commit of its `edit`.
  void (*run)(Client&, const Arguments&) = nullptr;
  /// Adds to a commit. Only a command that has this can stand in a batch.
  void (*edit)(Client&, const Arguments&, v1::Commit&) = nullptr;
  std::string heading;  ///< That it stands under in the help. Filled in by all_commands().
};

/// In the order of the help.
const std::vector<Command>& all_commands();

/// Those that every command takes.
const std::vector<Argument>& global_options();
/// Those of a command that makes a commit.
const std::vector<Argument>& commit_options();
/// All that it takes on the command line.
std::vector<Argument> arguments_of(const Command& command);

}  // namespace carillon::cli
