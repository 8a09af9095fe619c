#include "support.h"

#include "base/median.h"
#include "io/output/checkpoint_file.h"
#include "parallel/team_support.h"

#include <numeric>

namespace isofront::testing {
namespace {

TEST_F(InTeam, ListsArriveInTheOrderOfTheMembers) {
  const int n = team.size();
  EXPECT_EQ(team.sum(team.member() + 1), n * (n + 1) / 2);
  EXPECT_EQ(team.sum_before(2), 2U * team.member());

  std::vector<int> expected;
  for (int m = 0; m < n; ++m)
    expected.insert(expected.end(), m, m);
  EXPECT_EQ(team.joined(std::vector(team.member(), team.member())), expected);

  std::vector<std::vector<int>> lists(n);
  for (int m = 0; m < n; ++m)
    lists[m].assign(m, team.member());
  lists = team.exchange(lists);
  for (int m = 0; m < n; ++m)
    EXPECT_EQ(lists[m], std::vector(team.member(), m));
}

TEST_F(InTeam, AListOfSeveralMessagesArrivesWhole) {
  std::vector<std::vector<Index>> lists(team.size());
  std::vector<Index> numbers(20'000'000);
  std::iota(numbers.begin(), numbers.end(), 0);
  if (team.is_leader())
    lists.back() = numbers;
  EXPECT_EQ(team.exchange(lists)[0] == numbers, team.member() + 1 == team.size());
}

TEST_F(InTeam, AllWriteOneCheckpointAndFindAnyDamage) {
  const TemporaryFolder own_folder;
  const std::string own_name = team.is_leader() ? own_folder.path().string() : "";
  const std::vector<char> name = team.joined(std::vector(own_name.begin(), own_name.end()));
  const std::filesystem::path file = std::string(name.begin(), name.end()) + "/a: checkpoint";
  const Archive archive = Archive::to_save(team);
  double common = 0.5;
  std::vector<double> own(std::size_t{1000} * team.member(), 0.25 + team.member());
  archive("common", common);
  archive.pieces()[0]("own", own);
  if (team.is_leader())
    write_file(file.string() + ".partial", std::string(100'000, 'x'));
  write_checkpoint(file, archive);
  EXPECT_EQ(read_checkpoint(file, team).records(), archive.records());
  EXPECT_EQ(read_checkpoint(file).pieces().size(), team.size());

  const std::string whole = read_file(file);
  for (const std::size_t place : {std::size_t{25}, whole.size() / 2, whole.size() - 5}) {
    std::string damaged = whole;
    damaged[place] ^= 1;
    team.meet();
    if (team.is_leader())
      write_file(file, damaged);
    team.meet();
    EXPECT_THAT(error_of([&] { read_checkpoint(file, team); }), HasSubstr("checksum"));
  }
  EXPECT_THAT(error_of<RunError>([&] { write_checkpoint(file / "below", archive); }),
              HasSubstr("Not a directory"));
}

TEST_F(InTeam, CopiesOfAnItemAddUp) {
  const auto own_key = static_cast<std::uint64_t>(team.member());
  const Share share(team, 3, {{{1, own_key}, 0}, {{0, 0}, 2}});
  EXPECT_TRUE(share.owns(0));
  EXPECT_EQ(share.owns(2), team.is_leader());
  std::vector values = {1, 1, 1};
  share.sum_copies(values);
  EXPECT_EQ(values, (std::vector{1, 1, team.size()}));
}

TEST_F(InTeam, AnErrorOfOneIsThrownByAll) {
  for (int failing = 0; failing < team.size(); ++failing) {
    const auto fail = [&](auto error) {
      team.sum(1);
      if (team.member() == failing)
        throw error;
      team.sum(1);
    };
    EXPECT_EQ(error_of([&] { team.together([&] { fail(InputError("bad")); }); }), "bad");
    const auto nested = [&] { team.together([&] { fail(RunError("worse")); }); };
    EXPECT_EQ(error_of<RunError>([&] { team.together(nested); }), "worse");
    EXPECT_THROW(team.together([&] { fail(std::bad_alloc()); }), std::bad_alloc);
  }
  EXPECT_EQ(team.sum(1), team.size());
}

TEST_F(InTeam, TheMedianIsThatOfAllValues) {
  for (const int count : {1, 2, 7, 500}) {
    std::vector<double> own(team.member() == 1 ? 0 : count);
    for (std::size_t i = 0; i < own.size(); ++i)
      own[i] =
          std::round(20 * std::sin(1.7 * static_cast<double>(i) + team.member())) + team.member();
    std::vector<double> all = team.joined(own);
    std::ranges::sort(all);
    EXPECT_EQ(median_of(team, own), all[all.size() / 2]);
  }
  EXPECT_EQ(median_of(team, {}), 0);
}

}  // namespace
}  // namespace isofront::testing
