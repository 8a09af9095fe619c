#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace isofront {

/// What each member of a team holds besides its own part, from the most to the least.
enum class Held {
  root_mesh_and_front,  ///< All of both.
  front,                ///< All of the front, but only the cells of the root mesh that are near.
  halo                  ///< Only what is near, of both.
};

namespace detail {

/// What a part of a case says that it needs.
template <typename Kind>
constexpr Held must_hold() {
  if constexpr (requires { Held{Kind::must_hold}; })
    return Kind::must_hold;
  else
    return Held::root_mesh_and_front;
}

}  // namespace detail

/// The processes that work on one mesh together: this one alone, or all that `mpirun` started.
///
/// All members must make the same calls in the same order, each from one thread. All get the same
/// result, to the bit. What is sent must be plain data, which holds no pointers.
class Team {
 public:
  /// What this process has sent so far. For the library's own use.
  struct Traffic {
    std::size_t messages = 0;  ///< To single members.
    std::size_t message_bytes = 0;
    std::size_t meetings = 0;        ///< The calls that wait for all members.
    std::size_t joined_bytes = 0;    ///< Of what all members got alike.
    std::size_t received_bytes = 0;  ///< From single members.
  };

  /// Bytes for one member, and room for those that it sends at the same time. For the library's own
  /// use.
  struct Letter {
    int member;
    std::vector<char> out;
    std::vector<char> in;
  };

  /// This process alone, which needs no MPI.
  Team() = default;

  /// Starts MPI if a launcher has started this process, and the program has not done so itself.
  static Team everyone();

  int size() const { return size_; }
  int member() const { return member_; }
  bool is_alone() const { return size_ == 1; }
  bool is_leader() const { return member_ == 0; }

  /// The number of members that share this machine. For the library's own use.
  int size_on_machine() const;

  /// That of this process since it started. For the library's own use.
  static Traffic traffic();

  /// Runs `work` on all members. If it throws on some, it throws on all, with the message of the
  /// first. So none is left waiting for one that has failed.
  void together(const std::function<void()>& work) const;

  /// Waits for all members, and leaves the enclosing together() if one has failed. All calls here
  /// do so; this is for code that goes on to use MPI itself.
  void meet() const;

  /// The items of all members, one after the other.
  template <typename T>
  std::vector<T> joined(std::vector<T> own) const {
    if (is_alone())
      return own;
    std::vector<T> all;
    join(own.data(), own.size(), sizeof(T), [&](std::size_t count) -> void* {
      all.resize(count);
      return all.data();
    });
    return all;
  }

  /// Folds the members' values in their order.
  template <typename T, typename Combine>
  T reduce(const T& own, const Combine& combine) const {
    const std::vector<T> all = joined(std::vector<T>{own});
    T result = all[0];
    for (std::size_t m = 1; m < all.size(); ++m)
      result = combine(result, all[m]);
    return result;
  }

  /// The sum of the members' values.
  template <typename T>
  T sum(T own) const {
    return reduce(own, std::plus<>());
  }

  /// The largest of the members' values.
  double max(double own) const {
    return reduce(own, [](double a, double b) { return std::max(a, b); });
  }

  /// The smallest of the members' values.
  double min(double own) const { return -max(-own); }

  /// Whether it is true on some member.
  bool any(bool own) const { return sum(own ? 1 : 0) > 0; }

  /// The sum over the members before this one.
  std::size_t sum_before(std::size_t own) const;

  /// Sums each entry over the members.
  void sum_each(std::span<double> values) const;

  /// Takes the least of each entry over the members.
  void min_each(std::span<double> values) const;

  /// Takes a list for each member, and returns the list from each.
  template <typename T>
  std::vector<std::vector<T>> exchange(std::vector<std::vector<T>> lists) const {
    std::vector<std::vector<char>> bytes(size_);
    for (int m = 0; m < size_; ++m)
      if (m != member_)
        bytes[m] = converted<char>(std::exchange(lists[m], {}));
    bytes = exchange_bytes(std::move(bytes));
    for (int m = 0; m < size_; ++m)
      if (m != member_)
        lists[m] = converted<T>(std::exchange(bytes[m], {}));
    return lists;
  }

  /// The cheaper exchange for members that know what they will get. For the library's own use.
  void post(std::span<Letter> letters) const;

 private:
  template <typename To, typename From>
  static std::vector<To> converted(const std::vector<From>& from) {
    std::vector<To> to(from.size() * sizeof(From) / sizeof(To));
    if (!to.empty())
      std::memcpy(static_cast<void*>(to.data()), from.data(), to.size() * sizeof(To));
    return to;
  }

  void join(const void* own, std::size_t count, std::size_t item_size,
            const std::function<void*(std::size_t)>& make_room) const;
  std::vector<std::vector<char>> exchange_bytes(std::vector<std::vector<char>> lists) const;

  int size_ = 1;
  int member_ = 0;
};

}  // namespace isofront
