// The server's status in Prometheus's text format.
#pragma once

#include <string>

namespace carillon::v1 {
class Status;
}

namespace carillon::net::http {

std::string metrics_text(const v1::Status& status);

}  // namespace carillon::net::http
