#include "lv2/host.h"
#include "model/refusal.h"

namespace carillon::lv2 {
namespace {

std::string nested_state(const std::string& open, const std::string& close, int depth) {
  std::string turtle = "<urn:a> a pset:Preset ; state:state ";
  for (int level = 0; level < depth; ++level) turtle += open;
  turtle += "1 ";
  for (int level = 0; level < depth; ++level) turtle += close;
  return turtle + ".";
}

testing::AssertionResult is_endless(const std::string& turtle) {
  return test::refuses([&] { Host::check_state(turtle); }, "nests at most 64 deep", ErrorCode::limit);
}

TEST(PluginState, NestsAtMost64Deep) {
  for (const auto& [open, close] : {std::pair("[ <urn:b> ", "] "), std::pair("( ", ") ")}) {
    EXPECT_NO_THROW(Host::check_state(nested_state(open, close, 64)));
    EXPECT_TRUE(is_endless(nested_state(open, close, 65)));
    EXPECT_TRUE(is_endless(nested_state(open, close, 200'000)));
  }
}

TEST(PluginState, ALongListIsNotDeep) {
  std::string items;
  for (int item = 0; item < 1000; ++item) items += "[ <urn:b> 1 ] ";
  EXPECT_NO_THROW(Host::check_state(nested_state("( " + items, ") ", 1)));
}

TEST(PluginState, NoNodeMayHoldItself) {
  EXPECT_TRUE(is_endless("[] a pset:Preset ; state:state _:a . _:a <urn:b> _:c . _:c <urn:b> _:a ."));
  EXPECT_TRUE(is_endless("_:a rdf:rest _:a . [] a pset:Preset ; state:state _:a ."));
}

}  // namespace
}  // namespace carillon::lv2
