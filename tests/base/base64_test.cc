#include "support.h"

#include "base/base64.h"

namespace isofront::testing {
namespace {

// From RFC 4648, section 10.
TEST(Base64, MatchesTheStandard) {
  const std::vector<unsigned char> bytes = {'f', 'o', 'o', 'b', 'a', 'r'};
  const std::array texts = {"", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};
  for (std::size_t length = 0; length < texts.size(); ++length)
    EXPECT_EQ(to_base64(std::span(bytes).first(length)), texts[length]);
}

}  // namespace
}  // namespace isofront::testing
