#include "support.h"

#include <isofront/case/case.h>

#include "io/parameters/parameter_file.h"

#include <rapidcheck/gtest.h>

namespace isofront::testing {
namespace {

Parameters read(const std::string& bytes) {
  const TemporaryFolder folder;
  Parameters parameters = declared_parameters();
  write_file(folder.path() / "time.prm", "subsection Time\nset End = 1/4\nend\n");
  read_parameter_file(write_file(folder.path() / "case.prm", bytes), parameters);
  return parameters;
}

double end_of(const std::string& bytes) {
  return read(bytes).number("Time/End", Parameters::Range::not_negative);
}

TEST(Parameters, OrdinaryWaysToWriteAFileAgree) {
  const std::string plain = "subsection Time\n  set End = 0.25\nend\n";
  std::string little = "\xff\xfe";
  std::string big = "\xfe\xff";
  for (const char c : plain) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& form : std::vector<std::string>{
           plain, little, big, "\xef\xbb\xbf" + plain,
           "# Gr\xf6\xdf"
           "e\n" +
               plain,
           "include time.prm", "SUBSECTION time\r\n\tset  end=0.25 # s\r\nEnd",
           "subsection Time\rset End = 0.\\\r  25\rend",
           "set Constants = a = max(1, 2), T = a / 8\nsubsection Time\nset End = T\nend",
           R"({"Time": {"End": 0.25}})",
           R"({"Time": {"End": {"value": "0.25"}}, "Level_20set": {}})"})
    EXPECT_EQ(end_of(form), 0.25) << form;
}

TEST(Parameters, MistakesNameTheLineAndTheRemedy) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"\nsubsection Motion\nset Normal sped = 1",
       "case.prm:3: there is no parameter 'Motion/Normal sped'; did you mean 'Motion/Normal "
       "speed'?"},
      {"set End = 1", "did you mean 'Time/End'?"},
      {"subsection Tme", "did you mean 'Time'?"},
      {"subsection Time\nsubsection Mesh", "'end' missing"},
      {"subsection Time", "has no 'end'"},
      {"End = 1", "case.prm:1: expected"},
      {"subsection Level set\nset Scheme = weno", "'high order'"},
      {"subsection Time\nset End = -1\nend", "case.prm:2: Time/End: '-1' must not be negative"},
      {"subsection Time\nset End = 0,5\nend", "decimals"},
      {"set Constants = t = 1", "name of a variable"},
      {"include case.prm", "includes itself"},
      {"{\"Time\": " + std::string(1000, '['), "nested"},
      {std::string(2'000'000, '#'), "at most 1 MB"}};
  for (const auto& mistake : cases)
    EXPECT_THAT(error_of([&] { end_of(mistake.first); }), HasSubstr(mistake.second));
}

TEST(Parameters, RepeatedKeyGivesAWarning) {
  EXPECT_THAT(read("set Dimension = 2\nset Dimension = 3").warnings(),
              ::testing::ElementsAre(HasSubstr("case.prm:2")));
}

TEST(Parameters, JsonKeepsItsOrderAndItsNamesAndWarnsOfRepeats) {
  const Parameters parameters =
      read(R"({"Time": {"End": 1, "End": 2}, "Time": {"Step": 3}, "Process":
    {"Step etch_200nm": {"Duration": 1}, "Step_20coat_5f1": {"Duration": 1}}})");
  EXPECT_THAT(parameters.subsections("Process/Step *"),
              ::testing::ElementsAre("Process/Step etch_200nm", "Process/Step coat_1"));
  EXPECT_EQ(parameters.text("Time/End") + parameters.text("Time/Step"), "23");
  EXPECT_THAT(parameters.warnings(),
              ::testing::ElementsAre(HasSubstr("set again"), HasSubstr("repeated")));
}

TEST(Parameters, EveryReleasedEncodingGivesTheSameText) {
  const std::u32string letters = U"set Mesh/File = /gr\u00f6\u00dfe\u2013.msh";
  std::vector<std::string> forms = {
      "set Mesh/File = /gr\xf6\xdf"
      "e\x96.msh",
      "set Mesh/File = /gr\u00f6\u00dfe\u2013.msh"};
  for (const int width : {2, 4})
    for (const bool is_big_endian : {false, true})
      for (const std::u32string& text : {U"\ufeff" + letters, letters}) {
        forms.emplace_back();
        for (const char32_t letter : text)
          for (int k = 0; k < width; ++k)
            forms.back() += static_cast<char>(letter >> 8 * (is_big_endian ? width - 1 - k : k));
      }
  for (const std::string& form : forms)
    EXPECT_EQ(read(form).text("Mesh/File"), "/gr\u00f6\u00dfe\u2013.msh");
}

TEST(Parameters, WrittenFileReadsBackTheSame) {
  Parameters parameters = declared_parameters();
  parameters.set("Mesh/File", "a #1 \\#2 \"b\".msh\\", {"test", "/meshes"});
  parameters.set("Motion/Velocity", "x < 0 ? 1 : 2;\n y", {"test", {}});
  const std::string text = parameter_file_text(parameters);
  EXPECT_EQ(read(text).text("Mesh/File"), "/meshes/a #1 \\#2 \"b\".msh\\");
  EXPECT_EQ(parameter_file_text(read(text)), text);
}

RC_GTEST_PROP(Parameters, DamagedFileIsReadOrRefusedBriefly,
              (const std::vector<std::pair<unsigned int, char>>& damage)) {
  std::string text = "set Constants = T = 8\nsubsection Time\n set End = min(T, 2^3)\nend\n";
  for (std::size_t i = 0; i < std::min<std::size_t>(3, damage.size()); ++i)
    text[damage[i].first % text.size()] = damage[i].second;
  RC_ASSERT(error_of([&] { end_of(text); }).size() < 400U);
}

TEST(Parameters, ReferenceInTheDocsIsUpToDate) {
  EXPECT_EQ(read_file(PROJECT_ROOT "/docs/parameters.md"),
            parameter_reference(declared_parameters()))
      << "run: scripts/run --print-reference > docs/parameters.md";
}

}  // namespace
}  // namespace isofront::testing
