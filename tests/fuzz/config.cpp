// carillon.toml, and the decoding of text that every text format starts with.
#include "formats/config.h"

#include "fuzz/target.h"
#include "text/unicode.h"

namespace carillon::fuzz {
namespace {

/// These go to C libraries and the kernel, which would read them only up to a zero.
void check_whole(const std::string& text) { MUST(text.find('\0') == std::string::npos); }

void check(const formats::Config& config) {
  for (const int port : {config.osc_port, config.osc_reply_port, config.http_port, config.rpc_port})
    MUST(port >= 0 && port <= 65535);
  MUST(config.threads.count >= 0 && config.threads.count <= formats::Threads::kMost);
  MUST(!config.jack_name.empty());
  MUST(formats::listen_address(config.listen) == config.listen);
  for (const std::string& text : {config.jack_server, config.jack_name, config.listen, config.socket.string(),
                                  config.state_folder.string()}) {
    check_whole(text);
  }
  for (const auto& names : {config.connect_to, config.allow, config.hosts, config.origins})
    std::ranges::for_each(names, check_whole);
}

}  // namespace

void take(std::string_view input) {
  if (!input.empty()) check_refusal(text::one_line(input, 100));
  if (const auto decoded = text::decode_file(input)) {
    MUST(model::is_utf8(decoded->utf8) && model::is_utf8(text::folded(decoded->utf8)));
    MUST(decoded->utf8.find_first_of(std::string_view("\r\0", 2)) == std::string::npos);
  }
  if (const auto config = unless_refused([&] { return formats::read_config(input, "a.toml"); }, "a.toml:"))
    check(*config);
}

}  // namespace carillon::fuzz
