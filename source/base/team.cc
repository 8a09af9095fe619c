#include <isofront/base/errors.h>

#include "base/communicator.h"

#include <deal.II/base/mpi.h>

#include <climits>
#include <cstdlib>
#include <numeric>

namespace isofront {
namespace {

/// Unwinds a member to its together(). It is no std::exception, so nothing catches it on the way.
struct OtherHasFailed {
  int member;
};

Team::Traffic traffic_so_far;

/// A copy of the world's, so that no message is mixed up with one of the program's own.
MPI_Comm world = MPI_COMM_NULL;
int world_size_on_machine = 1;

/// MPI counts in ints, so long lists go in parts. Those between two members keep their order.
template <typename T, typename Send>
void in_parts(std::span<T> items, const Send& send) {
  constexpr std::size_t most = (std::size_t{1} << 26) / sizeof(T);
  for (std::size_t first = 0; first < items.size(); first += most)
    send(&items[first], static_cast<int>(std::min(most, items.size() - first)));
}

bool is_launched() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
         std::getenv("PMI_RANK") != nullptr;
}

bool has_started() {
  int answer = 0;
  MPI_Initialized(&answer);
  return answer != 0;
}

/// Every operation starts with this, and a member that has failed joins in with its number.
int first_to_fail(int own = INT_MAX) {
  ++traffic_so_far.meetings;
  int first = 0;
  MPI_Allreduce(&own, &first, 1, MPI_INT, MPI_MIN, world);
  return first;
}

void start_mpi() {
  if (has_started())
    return;
  // Without a launcher, Open MPI need not start a daemon or look for networks. Nor does it need
  // its folder in TMPDIR, which all such processes would share.
  if (!is_launched()) {
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  }
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  std::atexit([] {
    if (world != MPI_COMM_NULL)
      first_to_fail(0);  // Ends those that still wait for this member.
    MPI_Finalize();
  });
}

void reduce_each(const Team& team, std::span<double> values, MPI_Op operation) {
  if (team.is_alone())
    return;
  team.meet();
  traffic_so_far.joined_bytes += values.size_bytes();
  in_parts(values, [&](double* part, int count) {
    MPI_Allreduce(MPI_IN_PLACE, part, count, MPI_DOUBLE, operation, world);
  });
}

enum class Kind : char { input, run, memory };

/// The kind of an error as one character, and then its message.
std::string summary_of(const std::exception_ptr& error) {
  const auto summary = [](Kind kind, const char* text) {
    return std::string(1, static_cast<char>(kind)).append(text);
  };
  try {
    std::rethrow_exception(error);
  } catch (const InputError& input) {
    return summary(Kind::input, input.what());
  } catch (const std::bad_alloc&) {
    return summary(Kind::memory, "");
  } catch (const std::exception& other) {
    return summary(Kind::run, other.what());
  } catch (...) {
    return summary(Kind::run, "an unknown exception was thrown");
  }
}

[[noreturn]] void throw_on_all(const Team& team, int first, const std::exception_ptr& own) {
  const std::string own_summary = own ? summary_of(own) : "";
  const std::vector<char> text =
      team.joined(team.member() == first ? std::vector(own_summary.begin(), own_summary.end())
                                         : std::vector<char>());
  const std::string summary(text.begin(), text.end());
  if (own && own_summary[0] == summary[0])
    std::rethrow_exception(own);
  if (static_cast<Kind>(summary[0]) == Kind::memory)
    throw std::bad_alloc();
  if (static_cast<Kind>(summary[0]) == Kind::input)
    throw InputError(summary.substr(1));
  throw RunError(summary.substr(1));
}

}  // namespace

MPI_Comm communicator_of(const Team& team) {
  start_mpi();
  return team.is_alone() ? MPI_COMM_SELF : world;
}

Team Team::everyone() {
  Team team;
  if (!is_launched() && !has_started())
    return team;
  start_mpi();
  MPI_Comm_size(MPI_COMM_WORLD, &team.size_);
  MPI_Comm_rank(MPI_COMM_WORLD, &team.member_);
  if (!team.is_alone() && world == MPI_COMM_NULL) {
    MPI_Comm_dup(MPI_COMM_WORLD, &world);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(world, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &world_size_on_machine);
    MPI_Comm_free(&machine);
  }
  return team;
}

int Team::size_on_machine() const {
  return is_alone() ? 1 : world_size_on_machine;
}

Team::Traffic Team::traffic() {
  return traffic_so_far;
}

void Team::meet() const {
  if (is_alone())
    return;
  if (const int first = first_to_fail(); first != INT_MAX)
    throw OtherHasFailed{first};
}

// Meeting on the way in and out keeps all members at the same depth of nested calls.
void Team::together(const std::function<void()>& work) const {
  if (is_alone())
    return work();
  meet();
  try {
    work();
    meet();
  } catch (const OtherHasFailed& other) {
    throw_on_all(*this, other.member, nullptr);
  } catch (...) {
    throw_on_all(*this, first_to_fail(member_), std::current_exception());
  }
}

std::size_t Team::sum_before(std::size_t own) const {
  const std::vector<std::size_t> all = joined(std::vector{own});
  return std::accumulate(all.begin(), all.begin() + member_, std::size_t{0});
}

void Team::sum_each(std::span<double> values) const {
  reduce_each(*this, values, MPI_SUM);
}

void Team::min_each(std::span<double> values) const {
  reduce_each(*this, values, MPI_MIN);
}

void Team::join(const void* own, std::size_t count, std::size_t item_size,
                const std::function<void*(std::size_t)>& make_room) const {
  meet();
  const auto own_count = static_cast<int>(std::min<std::size_t>(count, INT_MAX));
  std::vector<int> counts(size_);
  MPI_Allgather(&own_count, 1, MPI_INT, counts.data(), 1, MPI_INT, world);
  const std::size_t total = std::accumulate(counts.begin(), counts.end(), std::size_t{0});
  if (total >= INT_MAX)
    throw RunError("the processes cannot share 2^31 - 1 or more items at once");
  std::vector<int> starts(size_);
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  void* const all = make_room(total);
  if (total * item_size > 1 << 20)
    meet();  // One may have run out of memory.
  traffic_so_far.joined_bytes += total * item_size;

  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(item_size), MPI_BYTE, &item);
  MPI_Type_commit(&item);
  MPI_Allgatherv(own, own_count, item, all, counts.data(), starts.data(), item, world);
  MPI_Type_free(&item);
}

std::vector<std::vector<char>> Team::exchange_bytes(std::vector<std::vector<char>> lists) const {
  if (is_alone())
    return lists;
  std::vector<unsigned int> receivers;
  std::vector<Letter> letters;
  for (int m = 0; m < size_; ++m)
    if (m != member_ && !lists[m].empty()) {
      receivers.push_back(m);
      letters.push_back({m, converted<char>(std::vector{lists[m].size()}), {}});
    }
  meet();
  for (const unsigned int sender :
       dealii::Utilities::MPI::compute_point_to_point_communication_pattern(world, receivers))
    letters.push_back({static_cast<int>(sender), {}, std::vector<char>(sizeof(std::size_t))});

  // First the sizes, and then the lists.
  post(letters);
  for (Letter& letter : letters)
    if (letter.in.empty())
      letter.out = std::exchange(lists[letter.member], {});
    else
      letter.in.resize(converted<std::size_t>(letter.in)[0]);
  post(letters);
  for (Letter& letter : letters)
    if (!letter.in.empty())
      lists[letter.member] = std::move(letter.in);
  return lists;
}

void Team::post(std::span<Letter> letters) const {
  constexpr int tag = 1;
  std::vector<MPI_Request> requests;
  meet();
  for (Letter& letter : letters) {
    in_parts(std::span(letter.in), [&](char* part, int count) {
      traffic_so_far.received_bytes += count;
      MPI_Irecv(part, count, MPI_BYTE, letter.member, tag, world, &requests.emplace_back());
    });
    in_parts(std::span(letter.out), [&](const char* part, int count) {
      ++traffic_so_far.messages;
      traffic_so_far.message_bytes += count;
      MPI_Isend(part, count, MPI_BYTE, letter.member, tag, world, &requests.emplace_back());
    });
  }
  if (!requests.empty())
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

}  // namespace isofront
