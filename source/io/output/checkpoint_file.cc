#include "io/output/checkpoint_file.h"

#include "base/describe.h"
#include "io/atomic_file.h"
#include "io/text.h"

#include <zlib.h>

#include <bit>
#include <charconv>
#include <fstream>

namespace isofront {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view magic = "isofront checkpoint\n";
constexpr std::uint32_t version = 2;

template <typename T>
void append(std::string& bytes, T value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <typename T>
bool fit_in(const std::vector<double>& numbers) {
  return std::ranges::all_of(numbers, [](double x) {
    return !std::signbit(x) && x <= std::numeric_limits<T>::max() && x == std::trunc(x);
  });
}

template <typename T>
void append_all(std::string& bytes, const std::vector<double>& numbers) {
  append<std::uint8_t>(bytes, sizeof(T));
  append<std::uint64_t>(bytes, numbers.size());
  for (const double number : numbers)
    append(bytes, static_cast<T>(number));
}

void append_record(std::string& bytes, const std::string& name,
                   const std::vector<double>& numbers) {
  append<std::uint32_t>(bytes, name.size());
  bytes += name;
  if (fit_in<std::uint8_t>(numbers))
    append_all<std::uint8_t>(bytes, numbers);
  else if (fit_in<std::uint32_t>(numbers))
    append_all<std::uint32_t>(bytes, numbers);
  else
    append_all<double>(bytes, numbers);
}

/// The checksum of the members' bytes, one after the other, from that of the own ones.
std::uint32_t joined_checksum(const Team& team, std::uint32_t own, std::uint64_t size) {
  using Part = std::array<std::uint64_t, 2>;
  return team.reduce(Part{own, size}, [](const Part& before, const Part& next) {
    return Part{crc32_combine(before[0], next[0], static_cast<z_off_t>(next[1])), 0};
  })[0];
}

/// Reads all of a file but its checksum.
class Decoder {
 public:
  explicit Decoder(const std::filesystem::path& file)
      : stream_(file, std::ios::binary), rest_(std::filesystem::file_size(file)) {
    if (rest_ < magic.size() + 8 || text(magic.size()) != magic)
      throw DamagedCheckpoint("it does not start as a checkpoint does");
    rest_ -= sizeof(std::uint32_t);
  }

  bool is_at_end() const { return rest_ == 0; }

  template <typename T>
  std::vector<T> items(std::uint64_t count) {
    std::vector<T> values(take(count, sizeof(T)) / sizeof(T));
    if (!stream_.read(reinterpret_cast<char*>(values.data()),
                      static_cast<std::streamsize>(count * sizeof(T))))
      throw InputError("the checkpoint cannot be read");
    return values;
  }

  template <typename T>
  T number() {
    return items<T>(1)[0];
  }

  std::string text(std::uint64_t length) {
    const std::vector<char> letters = items<char>(length);
    return {letters.begin(), letters.end()};
  }

  std::vector<double> numbers(std::uint64_t count, int width) {
    const auto widened = [](const auto& list) {
      return std::vector<double>(list.begin(), list.end());
    };
    return width == 1 ? widened(items<std::uint8_t>(count))
                      : (width == 4 ? widened(items<std::uint32_t>(count)) : items<double>(count));
  }

  void skip(std::uint64_t count, int width) {
    stream_.seekg(static_cast<std::streamoff>(take(count, width)), std::ios::cur);
  }

  /// Uses up the file, of which each member reads a share.
  bool has_right_checksum(const Team& team) {
    const std::uint64_t whole = rest_;
    const auto start_of = [&](int member) { return whole * member / team.size(); };
    const std::uint64_t size = start_of(team.member() + 1) - start_of(team.member());
    skip(start_of(team.member()), 1);
    constexpr std::uint64_t block = 1 << 20;
    std::uint32_t sum = team.is_leader() ? checksum(magic) : 0;
    for (std::uint64_t done = 0; done < size; done += block)
      sum = checksum(text(std::min(size - done, block)), sum);
    skip(rest_, 1);
    rest_ = sizeof sum;
    return number<std::uint32_t>() == joined_checksum(team, sum, size);
  }

 private:
  std::uint64_t take(std::uint64_t count, std::size_t width) {
    if (count > rest_ / width)
      throw DamagedCheckpoint("it is cut off");
    rest_ -= count * width;
    return count * width;
  }

  std::ifstream stream_;
  std::uint64_t rest_;
};

bool is_needed(std::string_view name, const Team& team) {
  int piece = team.member();
  if (name.starts_with(Archive::piece_prefix))
    std::from_chars(name.data() + Archive::piece_prefix.size(), name.data() + name.size(), piece);
  return piece % team.size() == team.member();
}

}  // namespace

std::uint32_t checksum(std::string_view bytes, std::uint32_t before) {
  return bytes.empty() ? before
                       : static_cast<std::uint32_t>(crc32_z(
                             before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

void write_checkpoint(const std::filesystem::path& file, const Archive& archive) {
  const Team& team = archive.team();
  std::string bytes;
  if (team.is_leader())
    append(bytes.assign(magic), version);
  for (const auto& [name, numbers] : archive.records())
    if (team.is_leader() || name.starts_with(Archive::piece_prefix))
      append_record(bytes, name, numbers);
  const std::uint32_t sum = joined_checksum(team, checksum(bytes), bytes.size());
  if (team.member() + 1 == team.size())
    append(bytes, sum);
  write_together(file, team, bytes);
}

Archive read_checkpoint(const std::filesystem::path& file, const Team& team) {
  check_readable(file);
  Decoder decoder(file);
  if (!Decoder(file).has_right_checksum(team))
    throw DamagedCheckpoint("its checksum is wrong");

  if (const auto found = decoder.number<std::uint32_t>(); found > version)
    throw InputError(
        message(file.string(), ": it has format ", found, ", which needs a later isofront"));
  Archive::Records records;
  while (!decoder.is_at_end()) {
    const std::string name = decoder.text(decoder.number<std::uint32_t>());
    const auto width = decoder.number<std::uint8_t>();
    if (width != 1 && width != 4 && width != 8)
      throw DamagedCheckpoint("a record has an unknown type");
    if (const auto count = decoder.number<std::uint64_t>(); is_needed(name, team))
      records[name] = decoder.numbers(count, width);
    else
      decoder.skip(count, width);
  }
  return Archive(std::move(records), team);
}

}  // namespace isofront
