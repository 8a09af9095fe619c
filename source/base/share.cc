#include <isofront/base/share.h>

namespace isofront {

Routes Routes::of_lists(const Team& team, std::vector<std::vector<Index>> out,
                        std::vector<std::vector<Index>> in) {
  Routes routes{team, {}};
  for (int m = 0; m < team.size(); ++m)
    if (!out[m].empty() || !in[m].empty())
      routes.links.push_back({m, std::move(out[m]), std::move(in[m])});
  return routes;
}

Share::Share(const Team& team, std::size_t n_items, std::vector<std::pair<Key, Index>> keys) {
  if (team.is_alone())
    return;
  struct Claim {
    Key key;
    int member;
    Index item;
  };
  std::vector<std::vector<Claim>> lists(team.size());
  for (const auto& [key, item] : std::exchange(keys, {}))
    lists[(key[0] >> 32) % team.size()].push_back({key, team.member(), item});
  std::vector<Claim> claims;
  for (const std::vector<Claim>& list : team.exchange(std::move(lists)))
    claims.insert(claims.end(), list.begin(), list.end());
  std::ranges::stable_sort(claims, {}, &Claim::key);

  struct Ruling {
    int other;
    Index item;
    bool is_owned;
  };
  std::vector<std::vector<Ruling>> rulings(team.size());
  for (std::size_t c = 0, first = 0; c < claims.size(); ++c) {
    if (claims[c].key != claims[first].key)
      first = c;
    if (c == first)
      continue;
    rulings[claims[first].member].push_back({claims[c].member, claims[first].item, true});
    rulings[claims[c].member].push_back({claims[first].member, claims[c].item, false});
  }

  owned_.assign(n_items, true);
  std::vector<std::vector<Index>> out(team.size());
  std::vector<std::vector<Index>> in(team.size());
  for (const std::vector<Ruling>& list : team.exchange(std::move(rulings)))
    for (const auto& [other, item, is_owned] : list) {
      (is_owned ? out : in)[other].push_back(item);
      owned_[item] = is_owned;
    }
  to_ghosts_ = Routes::of_lists(team, std::move(out), std::move(in));
}

std::vector<Index> Share::ghosts() const {
  std::vector<Index> items;
  for (const Routes::Link& link : to_ghosts_.links)
    items.insert(items.end(), link.in.begin(), link.in.end());
  return items;
}

Share Share::subset(std::span<const Index> items, std::span<const Index> numbers) const {
  if (team().is_alone())
    return {};
  std::vector<bool> owned(items.size());
  for (std::size_t i = 0; i < items.size(); ++i)
    owned[i] = owns(items[i]);
  const auto renumbered = [&](const std::vector<Index>& list) {
    std::vector<Index> kept;
    for (const Index item : list)
      if (numbers[item] != no_index)
        kept.push_back(numbers[item]);
    return kept;
  };
  Routes routes{team(), {}};
  for (const Routes::Link& link : to_ghosts_.links)
    routes.links.push_back({link.member, renumbered(link.out), renumbered(link.in)});
  return {std::move(owned), std::move(routes)};
}

}  // namespace isofront
