// The commands, by topic. To add one, add it to its topic's list.
#pragma once

#include <vector>

#include "cli/command.h"

namespace carillon::v1 {
class Document;
class Parameter;
}  // namespace carillon::v1

namespace carillon::cli {

std::vector<Command> status_commands();
std::vector<Command> doctor_commands();
std::vector<Command> parameter_commands();
std::vector<Command> playing_commands();
std::vector<Command> routing_commands();
std::vector<Command> graph_commands();
std::vector<Command> plugin_commands();
std::vector<Command> library_commands();
std::vector<Command> transaction_commands();
std::vector<Command> access_commands();
std::vector<Command> touchosc_commands();

/// An empty commit, as commit_options() ask.
v1::Commit commit_for(const Arguments& arguments);
/// Prints the ids that it made, or the result as JSON.
void send_commit(Client& client, const Arguments& arguments, v1::Commit commit);

/// As a table, for people.
void print_parameters(const std::vector<v1::Parameter>& parameters);

/// A local file with all that it names, if there is such a file; else a name in the library.
v1::Document patch_named(Client& client, const std::string& name_or_file);

}  // namespace carillon::cli
