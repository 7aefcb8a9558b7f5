// Commits: sending one, making one of a batch file, and taking one back.
#include <sstream>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/json.h"
#include "cli/output.h"
#include "cli/parser.h"

namespace carillon::cli {
namespace {

/// Up to here a double holds every whole number.
constexpr std::int64_t kLargestCount = std::int64_t{1} << 53;

void add_line(Client& client, std::vector<std::string> words, v1::Commit& commit) {
  if (!words.empty() && words[0] == "carillon") words.erase(words.begin());
  if (words.empty()) return;
  const Named named = find_command(std::move(words));
  const Command& command = require_command(named);
  if (command.edit == nullptr)
    throw Failure("`" + command.name + "` cannot be part of a commit; run it on its own");
  command.edit(client, parse_arguments(command.name, command.arguments, named.rest), commit);
}

void batch(Client& client, const Arguments& arguments) {
  const std::string name = display_name(arguments.file("FILE"));
  const auto at_line = [&](std::size_t index, const Failure& failure) {
    return Failure(name + ", line " + std::to_string(index + 1) + ": " + failure.what());
  };
  v1::Commit commit = commit_for(arguments);
  const text::Decoded file = read_text(arguments.file("FILE"), "a batch has one command on each line");

  std::istringstream lines(file.utf8);
  std::vector<std::size_t> line_of_change;
  std::string line;
  for (std::size_t index = 0; std::getline(lines, line); ++index) {
    try {
      std::vector<std::string> words = words_of(line);
      for (const std::string& word : words) {
        if (file.is_illegible(word)) throw Failure(text::kIllegible);
      }
      add_line(client, std::move(words), commit);
    } catch (const Failure& failure) {
      throw at_line(index, failure);
    }
    line_of_change.resize(commit.changes_size(), index);
  }
  try {
    send_commit(client, arguments, std::move(commit));
  } catch (const Refusal& refusal) {
    if (!refusal.change || *refusal.change >= line_of_change.size()) throw;
    throw at_line(line_of_change[*refusal.change], refusal);
  }
}

template <auto kSelect>
void step(Client& client, const Arguments& arguments) {
  const v1::Reply reply = client.ask(kSelect);
  if (arguments.json()) print_json(to_json(reply.committed()));
}

}  // namespace

v1::Commit commit_for(const Arguments& arguments) {
  v1::Commit commit;
  commit.set_dry_run(arguments.has("--dry-run"));
  if (arguments.has("--if-generation"))
    commit.set_if_generation(arguments.integer("--if-generation", 0, kLargestCount));
  if (arguments.has("--at-frame")) commit.set_at_frame(arguments.integer("--at-frame", 0, kLargestCount));
  return commit;
}

void send_commit(Client& client, const Arguments& arguments, v1::Commit commit) {
  const std::size_t changes = commit.changes_size();
  v1::Request request;
  *request.mutable_commit() = std::move(commit);
  if (request.ByteSizeLong() > kMaxUploadBytes + (1 << 20))
    throw Failure("a commit may upload at most 32 MiB");
  const v1::Committed result = client.ask(std::move(request)).committed();

  std::vector<std::uint32_t> ids(result.route_ids().begin(), result.route_ids().end());
  ids.insert(ids.end(), result.cc_map_ids().begin(), result.cc_map_ids().end());
  if (arguments.json()) {
    print_json(json_object({{"generation", to_json(result.generation())},
                            {"scheduled", {result.scheduled() ? "true" : "false"}},
                            {"id", {ids.size() == 1 ? std::to_string(ids[0]) : "null"}},
                            {"route_ids", json_array_of(result.route_ids())},
                            {"cc_map_ids", json_array_of(result.cc_map_ids())},
                            {"warnings", json_array_of(result.warnings())}}));
  } else if (arguments.has("--dry-run")) {
    print_line(count_of(changes, "change") + " would be accepted; nothing was changed");
  } else {
    for (const std::uint32_t id : ids) print_line(std::to_string(id));
    for (const std::string& warning : result.warnings()) complain("warning: " + warning);
  }
}

std::vector<Command> transaction_commands() {
  std::vector<Argument> of_batch{{"FILE", "One command a line, or - for standard input", Hint::file}};
  of_batch.insert(of_batch.end(), commit_options().begin(), commit_options().end());
  return {
      {"batch", "Run a file of commands as one commit: all of them or none", of_batch, batch},
      {"undo", "Take back the last step, whoever made it", {}, step<&v1::Request::mutable_undo>},
      {"redo", "Do again what was last taken back", {}, step<&v1::Request::mutable_redo>},
  };
}

}  // namespace carillon::cli
