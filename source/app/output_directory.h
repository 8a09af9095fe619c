#pragma once

#include <isofront/case/case.h>

#include "io/output/frame_series.h"
#include "io/output/table_file.h"

namespace isofront {

/// How a run ended.
struct Ending {
  std::string status = "finished";  ///< Or "failed", or "interrupted".
  std::string failure{};
  std::optional<double> resumed_from{};
  std::vector<std::string> warnings{};
};

/// The files of one run. All processes make the same calls; the leader writes what they have alike.
class OutputDirectory {
 public:
  /// Writes parameters.prm, and the names of any phases. With a checkpoint, the statistics and the
  /// frames go back to that. The `subject` must outlive this object.
  explicit OutputDirectory(const Case& subject, const std::optional<Archive>& saved = {});

  /// Says which rows and frames from before the checkpoint are no longer there.
  std::vector<std::string> losses() const;

  void save(const Archive& archive) const;

  /// These add the present state of the case.
  void add_row();
  void add_solution();
  void add_front(const FrontFrame& frame);

  /// The front can fail, and is worked out first, so that both series keep the same frames.
  void add_frame() {
    const FrontFrame front = case_.front();
    add_solution();
    add_front(front);
  }

  /// Writes the summary and the report. The `seconds` are added to those of the case.
  void finish(StageSeconds seconds, const Ending& ending) const;

 private:
  const Case& case_;
  const Parameters& parameters_;
  std::filesystem::path directory_;
  std::size_t n_solutions_ = 0;
  std::size_t n_fronts_ = 0;
  std::map<std::string, std::string> sides_;  // See write_run_report().

  struct Lists {
    FrameSeries solutions;
    FrameSeries fronts;
    TableFile statistics;
  };
  std::optional<Lists> lists_;  // The leader's.
};

}  // namespace isofront
