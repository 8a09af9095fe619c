#pragma once

#include <isofront/base/errors.h>
#include <isofront/base/team.h>
#include <isofront/base/types.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace isofront {

/// Named lists of numbers, which hold the state of a run for a checkpoint.
///
/// One function both saves and loads an object, by calling `archive("name", member)` for each
/// member. That may be a number, a point, a tensor of rank 1, an array or a vector of those, or a
/// string. A name belongs to the object that saved it: that may save it anew, but any other throws.
/// So give each object a part() of its own.
///
/// In a team, all members save the same records, but for a piece of their own. Any team can load
/// that: member m needs the common records, and the pieces whose number modulo its size is m.
class Archive {
 public:
  using Records = std::map<std::string, std::vector<double>>;

  /// An empty archive to save to.
  Archive() = default;

  /// The same for a team, as a distributed mesh needs it.
  static Archive to_save(const Team& team) {
    Archive archive;
    archive.team_ = team;
    return archive;
  }

  /// An archive to load from.
  explicit Archive(Records records, const Team& team = {})
      : records_(std::make_shared<Records>(std::move(records))), team_(team), is_loading_(true) {}

  const Team& team() const { return team_; }

  bool is_loading() const { return is_loading_; }
  const Records& records() const { return *records_; }
  bool has(const std::string& name) const { return records_->contains(prefix_ + name); }

  /// A view of the same records, whose names start with "name/".
  Archive part(const std::string& name) const {
    Archive view = *this;
    view.prefix_.append(name).push_back('/');
    return view;
  }

  /// A view that loads from the same records.
  Archive to_load() const {
    Archive view = *this;
    view.is_loading_ = true;
    return view;
  }

  /// The view for one call that saves a whole object. For the library's own use.
  Archive of(const void* object) const {
    Archive view = *this;
    if (!is_loading_ && saver_.object == nullptr)
      view.saver_ = {object, ++savers_->calls};
    return view;
  }

  /// The same for a call that cannot load. Throws InputError.
  Archive to_save_of(const void* object) const {
    if (is_loading_)
      throw InputError("this archive is for loading; save to an empty one");
    return of(object);
  }

  /// Those of the records in this part, without its own.
  std::vector<std::string> names() const {
    std::vector<std::string> found;
    for (const auto& record : *records_)
      if (record.first.starts_with(prefix_))
        found.push_back(record.first.substr(prefix_.size()));
    return found;
  }

  /// The names in piece 7 start with "pieces/7/".
  static constexpr std::string_view piece_prefix = "pieces/";

  /// Views of this part in the pieces that fall to this member. When saving, that is its own.
  std::vector<Archive> pieces() const {
    Archive top = *this;
    top.prefix_.clear();
    int count = team_.size();
    top("piece count", count);
    std::vector<Archive> views;
    for (int piece = team_.member(); piece < count; piece += team_.size())
      views.emplace_back(*this)
          .prefix_.insert(0, std::to_string(piece) + '/')
          .insert(0, piece_prefix);
    return views;
  }

  /// Throws InputError if what is to be loaded is missing, or has another size; or if what is to
  /// be saved would replace something else.
  template <typename T>
  void operator()(const std::string& name, T& value) const {
    if (!is_loading_) {
      std::vector<double> numbers;
      visit(value, [&](auto& number) { numbers.push_back(static_cast<double>(number)); });
      return store(prefix_ + name, std::move(numbers), saver_.object ? saver_ : Saver{&value, 0});
    }
    if (!has(name))
      throw InputError("it lacks " + prefix_ + name);
    const std::vector<double>& numbers = records_->at(prefix_ + name);
    if constexpr (requires { value.resize(0); }) {
      typename T::value_type item{};
      value.resize(numbers.size() / count(item));
    }
    if (count(value) != numbers.size())
      throw InputError("its " + prefix_ + name + " has the wrong size");
    auto next = numbers.begin();
    visit(value, [&]<typename Number>(Number& number) { number = static_cast<Number>(*next++); });
  }

  /// One member of each item.
  template <typename Item, typename Member>
  void operator()(const std::string& name, std::vector<Item>& items, Member Item::*member) const {
    std::vector<Member> column;
    column.reserve(items.size());
    for (const Item& item : items)
      column.push_back(item.*member);
    of (&items)(name, column);
    items.resize(column.size());
    for (std::size_t i = 0; i < items.size() && is_loading_; ++i)
      items[i].*member = column[i];
  }

 private:
  struct Saver {
    const void* object;
    std::size_t call;  // 0 for a single value.
  };
  struct Savers {
    std::map<std::string, Saver> by_name;
    std::size_t calls;
  };

  void store(const std::string& name, std::vector<double> numbers, const Saver& saver) const {
    Saver& earlier = savers_->by_name[name];
    const bool is_renewed =
        earlier.object == saver.object && (saver.call == 0 || saver.call != earlier.call);
    if (earlier.object != nullptr && !is_renewed && records_->at(name) != numbers)
      throw InputError("'" + name +
                       "' is saved twice; give each object a part of its own, as in "
                       "field.archive(archive.part(\"name\"))");
    earlier = saver;
    (*records_)[name] = std::move(numbers);
  }

  template <typename T, typename Action>
  static void visit(T& value, const Action& action) {
    if constexpr (std::is_same_v<T, char>) {
      action(reinterpret_cast<signed char&>(value));  // It has no sign on Arm.
    } else if constexpr (std::is_arithmetic_v<T>) {
      action(value);
    } else if constexpr (requires { T::dimension; }) {
      for (unsigned int d = 0; d < T::dimension; ++d)
        action(value[d]);
    } else {
      for (auto& item : value)
        visit(item, action);
    }
  }

  template <typename T>
  static std::size_t count(T& value) {
    std::size_t n = 0;
    visit(value, [&](auto&) { ++n; });
    return n;
  }

  std::shared_ptr<Records> records_ = std::make_shared<Records>();
  std::shared_ptr<Savers> savers_ = std::make_shared<Savers>();
  Saver saver_{};
  Team team_;
  std::string prefix_;
  bool is_loading_ = false;
};

}  // namespace isofront
