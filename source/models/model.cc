#include <isofront/models/model.h>

namespace isofront::detail {

std::map<std::string, ModelKind>& model_kinds() {
  static std::map<std::string, ModelKind> kinds;
  return kinds;
}

}  // namespace isofront::detail
