#include "net/osc/path_index.h"

#include "model/error.h"
#include "model/path.h"
#include "net/osc/pattern.h"
#include "net/osc/view.h"

namespace carillon::net::osc {
namespace {

constexpr std::size_t kPatternsKept = 128;

}  // namespace

void PathIndex::refresh() {
  if (serial_ == control_.structure_serial()) return;
  serial_ = control_.structure_serial();
  matches_.clear();
  paths_.clear();
  for (model::NamedAddress& named : model::addresses_under(control_.scene(), "/")) {
    paths_.push_back(std::move(named.path));
  }
}

std::vector<std::string> PathIndex::expand(const std::string& pattern) {
  refresh();
  auto known = matches_.find(pattern);
  if (known == matches_.end()) {
    const Pattern compiled(path_in(pattern));
    if (matches_.size() == kPatternsKept) matches_.clear();
    known = matches_.try_emplace(pattern).first;
    for (std::uint32_t i = 0; i < paths_.size(); ++i) {
      if (is_under(paths_[i], compiled.branch()) && compiled.matches(paths_[i])) known->second.push_back(i);
    }
  }
  if (known->second.empty()) throw Error(ErrorCode::not_found, "the pattern matches no parameter");

  const std::string view(view_of(pattern));
  std::vector<std::string> addresses;
  addresses.reserve(known->second.size());
  for (const std::uint32_t i : known->second) addresses.push_back(view + paths_[i]);
  return addresses;
}

}  // namespace carillon::net::osc
