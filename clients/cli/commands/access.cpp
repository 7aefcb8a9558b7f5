// Pairing: letting other machines in, and shutting them out again.
#include <qrencode.h>
#include <unistd.h>

#include <array>
#include <ctime>
#include <memory>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/json.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

/// Two modules to a character. A terminal is told the colours, since a camera wants dark on light whatever
/// the theme.
void print_qr_code(const std::string& text) {
  constexpr int kQuietZone = 4;
  const std::unique_ptr<QRcode, decltype(&QRcode_free)> code(
      QRcode_encodeString(text.c_str(), 0, QR_ECLEVEL_L, QR_MODE_8, 1), QRcode_free);
  if (!code) return;
  const auto dark = [&](int x, int y) {
    return x >= 0 && y >= 0 && x < code->width && y < code->width ? code->data[y * code->width + x] & 1 : 0;
  };
  constexpr std::array kLitHalves{"█", "▄", "▀", " "};
  const bool terminal = isatty(STDOUT_FILENO) != 0;
  for (int y = -kQuietZone; y < code->width + kQuietZone; y += 2) {
    std::string line;
    for (int x = -kQuietZone; x < code->width + kQuietZone; ++x)
      line += kLitHalves.at(dark(x, y) + 2 * dark(x, y + 1));
    print_line(terminal ? "\x1B[97;40m" + line + "\x1B[0m" : line);
  }
}

void pair(Client& client, const Arguments& arguments) {
  v1::Request request;
  request.mutable_pair()->set_name(arguments.text("--name"));
  const v1::Paired paired = client.ask(request).paired();
  if (paired.loopback_only())
    complain("no other machine can connect until carillond is started with --listen 0.0.0.0");
  if (arguments.json()) return print_json(to_json(paired));

  if (!paired.urls().empty()) print_qr_code(paired.urls(0));
  std::vector<Row> rows;
  for (const std::string& url : paired.urls()) rows.push_back({rows.empty() ? "browser" : "", url});
  rows.push_back({"token", paired.token()});
  rows.push_back({"OSC", "the next new sender within " + std::to_string(paired.osc_window_seconds()) +
                             " s is admitted"});
  rows.push_back({"to revoke", "carillon pair revoke " + std::to_string(paired.pairing().id())});
  print_table(rows);
}

std::string local_time(std::time_t time) {
  std::tm parts{};
  std::array<char, 32> text{};
  localtime_r(&time, &parts);
  return {text.data(), std::strftime(text.data(), text.size(), "%F %R", &parts)};
}

void list_pairings(Client& client, const Arguments& arguments) {
  const v1::Pairings all = client.ask(&v1::Request::mutable_list_pairings).pairings();
  if (arguments.json()) return print_json(json_array_of(all.pairings()));
  std::vector<Row> rows{{"ID", "MADE", "OSC SENDER", "NAME"}};
  for (const v1::Pairing& pairing : all.pairings()) {
    rows.push_back({std::to_string(pairing.id()), local_time(pairing.created_unix_seconds()),
                    pairing.osc_address().empty() ? "-" : pairing.osc_address(), pairing.name()});
  }
  print_table(rows);
}

void revoke(Client& client, const Arguments& arguments) {
  v1::Request request;
  request.mutable_revoke()->set_id(arguments.id("ID"));
  const v1::Pairings left = client.ask(request).pairings();
  if (arguments.json()) print_json(json_array_of(left.pairings()));
}

}  // namespace

std::vector<Command> access_commands() {
  return {
      {"pair",
       "Print a token and its QR code, and admit the next OSC sender",
       {{"[--name NAME]", "A note of whom it is for"}},
       pair},
      {"pair list", "List the pairings", {}, list_pairings},
      {"pair revoke",
       "End a pairing, and cut off whoever uses it",
       {{"ID", "As `pair list` shows it"}},
       revoke},
  };
}

}  // namespace carillon::cli
