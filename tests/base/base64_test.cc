#include "support.h"

#include "base/base64.h"

#include <rapidcheck/gtest.h>

namespace isofront::testing {
namespace {

// From RFC 4648, section 10.
TEST(Base64, MatchesTheStandard) {
  const std::vector<unsigned char> bytes = {'f', 'o', 'o', 'b', 'a', 'r'};
  const std::array texts = {"", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};
  for (std::size_t length = 0; length < texts.size(); ++length)
    EXPECT_EQ(to_base64(std::span(bytes).first(length)), texts[length]);
}

RC_GTEST_PROP(Base64, ReadsPartsThatWereEncodedApart,
              (const std::vector<unsigned char>& head, const std::vector<unsigned char>& body)) {
  RC_ASSERT(from_base64(to_base64(head) + "\r\n " + to_base64(body)) ==
            std::string(head.begin(), head.end()) + std::string(body.begin(), body.end()));
}

}  // namespace
}  // namespace isofront::testing
