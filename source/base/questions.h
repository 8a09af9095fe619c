#pragma once

#include <isofront/base/archive.h>
#include <isofront/base/types.h>

namespace isofront {

/// Puts each question to one of the `members`, and returns the answers in their order. All members
/// call `answer` once, with a vector of what they were asked, so it may be collective.
template <typename Question, typename Answer>
auto ask(const Team& team, const std::vector<int>& members, const std::vector<Question>& questions,
         const Answer& answer) {
  std::vector<std::vector<Question>> lists(team.size());
  for (std::size_t i = 0; i < questions.size(); ++i)
    lists[members[i]].push_back(questions[i]);
  lists = team.exchange(std::move(lists));
  std::vector<Question> asked;
  for (const std::vector<Question>& list : lists)
    asked.insert(asked.end(), list.begin(), list.end());

  auto found = answer(asked);
  std::vector<decltype(found)> replies;
  auto next = found.begin();
  for (const std::vector<Question>& list : lists) {
    replies.emplace_back(next, next + std::ssize(list));
    next += std::ssize(list);
  }
  replies = team.exchange(std::move(replies));
  found.resize(questions.size());
  std::vector<std::size_t> taken(team.size());
  for (std::size_t i = 0; i < questions.size(); ++i)
    found[i] = replies[members[i]][taken[members[i]]++];
  return found;
}

/// What the leader has saved, for all members to load. The others' archives are empty.
inline Archive from_leader(const Team& team, const Archive& saved) {
  std::vector<char> names;
  std::vector<std::size_t> sizes;
  std::vector<double> numbers;
  for (const auto& [name, own] : saved.records()) {
    names.insert(names.end(), name.c_str(), name.c_str() + name.size() + 1);
    sizes.push_back(own.size());
    numbers.insert(numbers.end(), own.begin(), own.end());
  }
  names = team.joined(std::move(names));
  numbers = team.joined(std::move(numbers));
  Archive::Records records;
  const char* name = names.data();
  const double* next = numbers.data();
  for (const std::size_t size : team.joined(std::move(sizes))) {
    records[name].assign(next, next + size);
    name += std::strlen(name) + 1;
    next += size;
  }
  return Archive(std::move(records), team);
}

}  // namespace isofront
