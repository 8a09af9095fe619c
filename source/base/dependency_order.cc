#include "base/dependency_order.h"

#include <isofront/base/errors.h>

#include "base/message.h"

#include <algorithm>
#include <functional>

namespace isofront {

std::vector<std::size_t> dependency_order(const std::vector<Dependent>& items,
                                          const std::string& things) {
  std::vector<std::size_t> order;
  std::vector<std::size_t> path;
  const std::function<void(std::size_t)> visit = [&](std::size_t item) {
    if (std::ranges::count(order, item) > 0)
      return;
    if (auto member = std::ranges::find(path, item); member != path.end()) {
      std::string circle;
      for (; member != path.end(); ++member)
        circle += items[*member].name + " needs ";
      throw InputError(message("the ", things, " are circular: ", circle, items[item].name));
    }
    path.push_back(item);
    for (const std::string& name : items[item].needs)
      if (const auto other = std::ranges::find(items, name, &Dependent::name); other != items.end())
        visit(other - items.begin());
    path.pop_back();
    order.push_back(item);
  };
  for (std::size_t item = 0; item < items.size(); ++item)
    visit(item);
  return order;
}

}  // namespace isofront
