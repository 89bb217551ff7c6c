#include <switchbench/analytic/status.hpp>

namespace switchbench::analytic {

std::string_view describe(Status status) {
  switch (status) {
    case Status::solved:
      return "solved";
    case Status::unstable:
      return "has no steady state at this load";
    case Status::not_converged:
      return "did not converge";
    case Status::too_large:
      return "is too large to solve";
  }
  return "unknown status";
}

}  // namespace switchbench::analytic
