#pragma once

#include <memory>
#include <string>

#include "driver/declined.h"
#include "driver/estimate.h"
#include "driver/port_currents.h"
#include "driver/stage_clock.h"

// What an engine supplies. The driver does everything around it.
namespace stray {

/// The results that are wanted beside the impedance.
struct Outputs {
  enum class FieldKind { none, surface, volume };
  FieldKind fields = FieldKind::none;
  bool sensitivities = false;
};

/// How the terminals are wired, and so which currents the estimate and the fields are for.
struct Goals : Outputs {
  Wiring wiring;

  /// Branches × excitations: the currents whose fields are shown.
  Eigen::MatrixXcd field_currents(const Eigen::MatrixXcd& branch_impedance) const;

  /// Conducting branches × ports: the currents in a solution's lumped R and L.
  Eigen::MatrixXcd lumped_currents(const Solution& solution, double frequency) const;
};

/// A `draft` may leave out work that only the last pass needs.
enum class Fidelity { draft, final };

/// What one solve found out about its own error.
struct Pass {
  enum class Grade {
    preview,  ///< it shows only where to refine, and what the model error is
    rough,    ///< it must be solved again as `final` to be the result
    exact
  };
  Grade grade = Grade::exact;
  ErrorEstimate estimate;     ///< the discretisation error and the model error together
  ErrorEstimate model_error;  ///< of what the engine idealises, which no refinement removes
  bool is_converged = false;  ///< whether the discretisation error is as small as it needs to be

  /// Whether `finish` takes next to no time, and leaves the pass as it is. Its solution is then
  /// kept while the next pass runs. Otherwise it is solved again if that pass is abandoned.
  bool is_cheap_to_finish = false;
};

/// A model error above this share of `accuracy` leaves no room for the mesh's. Chosen.
inline constexpr double most_model_share = 0.95;

enum class Refinement { refined, over_budget, stalled };

/// One engine's meshes of a problem. The first is step 0, and each refinement adds a step.
class Discretisation {
 public:
  Discretisation() = default;
  Discretisation(const Discretisation&) = delete;
  Discretisation& operator=(const Discretisation&) = delete;
  virtual ~Discretisation() = default;

  /// It is known before any solve, and its branches are the same at each step.
  virtual TerminalTopology topology() const = 0;

  /// Solves the present step, and reports its size to the clock.
  virtual Pass solve(const Goals& goals, Fidelity fidelity) = 0;

  /// Adds a step where the last pass found its error, unless it returns why not.
  virtual Refinement refine() = 0;

  /// Drops the later steps and all that was solved. It is safe after any exception.
  virtual void return_to(int step) = 0;

  /// The last pass over the whole band, with its estimate, fields and derivatives.
  virtual Solution finish(const Goals& goals) = 0;
};

/// Whether an engine can describe a problem, judged from its keys, materials and kinds of body.
struct Assessment {
  enum class Fit {
    none,
    poor,  ///< it is used only where no later engine applies
    good,  ///< it is used unless its estimate shows that the accuracy is out of reach
    exact  ///< the problem is stated in its own elements
  };
  Fit fit = Fit::none;
  std::string reason;  ///< empty where the problem is of another kind altogether
  std::string place;   ///< of what stands in the way
};

/// `good` for this `merit`, unless the model was written for the finite elements.
Assessment assess_bodies(const Problem& problem, const std::string& merit);

struct Engine {
  Method method;
  const char* elements;      ///< for messages: what it divides the metal into,
  const char* idealised;     ///< what those idealise,
  const char* saves_memory;  ///< and what the user can do for a smaller problem

  Assessment (*assess)(const Problem& problem);

  /// It may restate the problem in its own terms. It throws Declined for shapes that it cannot
  /// describe, and if it `may_decline`, for those on which its estimate is not proven.
  std::unique_ptr<Discretisation> (*discretise)(Problem& problem, bool may_decline,
                                                StageClock& clock);
};

/// `mesh.max_unknowns` over its default, for the engines that count something else.
double budget_share(const Problem& problem);

}  // namespace stray
