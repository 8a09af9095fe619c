#pragma once

#include <isofront/base/team.h>
#include <isofront/base/types.h>

#include <array>
#include <vector>

namespace isofront {

/// Which entries of an array go to which members of a team, and which come from them.
///
/// An array has `width` entries for each item. All members must take part in each call.
/// For the library's own use.
struct Routes {
  struct Link {
    int member;
    std::vector<Index> out;
    std::vector<Index> in;  ///< In the order of that member's `out`.
  };

  /// From a list for each member.
  static Routes of_lists(const Team& team, std::vector<std::vector<Index>> out,
                         std::vector<std::vector<Index>> in);

  template <typename Values>
  void copy(Values& values, std::size_t width = 1) const {
    carry(values, width, &Link::out, &Link::in,
          [&](std::size_t i, const auto& x) { values[i] = x; });
  }

  /// Goes the other way, and adds.
  template <typename Values>
  void add_back(Values& values, std::size_t width = 1) const {
    carry(values, width, &Link::in, &Link::out,
          [&](std::size_t i, const auto& x) { values[i] += x; });
  }

  /// Goes the other way, and keeps the least.
  template <typename Values>
  void lower_back(Values& values) const {
    carry(values, 1, &Link::in, &Link::out,
          [&](std::size_t i, const auto& x) { values[i] = std::min(values[i], x); });
  }

  Team team;
  std::vector<Link> links;

 private:
  using List = std::vector<Index> Link::*;

  template <typename Values, typename Take>
  void carry(const Values& values, std::size_t width, List from, List to, const Take& take) const {
    if (team.is_alone())
      return;
    typename Values::value_type value{};
    std::vector<Team::Letter> letters;
    for (const Link& link : links) {
      letters.push_back({link.member, std::vector<char>((link.*from).size() * width * sizeof value),
                         std::vector<char>((link.*to).size() * width * sizeof value)});
      char* next = letters.back().out.data();
      for (const Index item : link.*from)
        for (std::size_t k = 0; k < width; ++k, next += sizeof value)
          std::memcpy(next, &(value = values[item * width + k]), sizeof value);
    }
    team.post(letters);
    for (std::size_t l = 0; l < links.size(); ++l) {
      const char* next = letters[l].in.data();
      for (const Index item : links[l].*to)
        for (std::size_t k = 0; k < width; ++k, next += sizeof value) {
          std::memcpy(static_cast<void*>(&value), next, sizeof value);
          take(item * width + k, value);
        }
    }
  }
};

/// This process's share of some items, such as vertices. Each item has one owner in the team, and
/// other members may hold copies of it, called ghosts. By default all items are owned.
class Share {
 public:
  /// What names an item alike on all members.
  using Key = std::array<std::uint64_t, 2>;

  Share() = default;

  /// For the library's own use. The items that `to_ghosts` leads to must not be among the `owned`.
  Share(std::vector<bool> owned, Routes to_ghosts)
      : owned_(std::move(owned)), to_ghosts_(std::move(to_ghosts)) {}

  /// For the library's own use. Of the members that have an item with some key, the first owns it.
  /// Of the `n_items`, only those that others may have need to be among the `keys`. The upper half
  /// of a key's first word chooses the member that compares the claims to it.
  Share(const Team& team, std::size_t n_items, std::vector<std::pair<Key, Index>> keys);

  const Team& team() const { return to_ghosts_.team; }
  bool owns(std::size_t item) const { return owned_.empty() || owned_[item]; }

  /// The items that this member holds, but does not own.
  std::vector<Index> ghosts() const;

  /// Gives each ghost its owner's values.
  template <typename Values>
  void update_ghosts(Values& values, std::size_t width = 1) const {
    to_ghosts_.copy(values, width);
  }

  /// Gives the owner and the ghosts of each item the sum of all their values.
  template <typename Values>
  void sum_copies(Values& values, std::size_t width = 1) const {
    to_ghosts_.add_back(values, width);
    to_ghosts_.copy(values, width);
  }

  /// For the library's own use. The share of some of the items, which owners and ghosts must agree
  /// on. `numbers` has the place in `items` of each, or no_index.
  Share subset(std::span<const Index> items, std::span<const Index> numbers) const;

  /// For the library's own use.
  const Routes& to_ghosts() const { return to_ghosts_; }

 private:
  std::vector<bool> owned_;
  Routes to_ghosts_;
};

}  // namespace isofront
