// The files of the web client. They are read once, so that serving them never touches the disk.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "net/http/message.h"

namespace carillon::net::http {

inline constexpr std::string_view kPagesPath = "/ui/";

class Pages {
 public:
  /// A file's compressed twin has ".gz" after its name. The folder need not exist.
  explicit Pages(const std::filesystem::path& folder);

  /// Empty if the path is not one of ours.
  std::optional<Response> serve(const Request& request) const;

 private:
  std::map<std::string, std::string> files_;
};

}  // namespace carillon::net::http
