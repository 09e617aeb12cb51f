#include "driver/study_currents.h"

#include <fmt/core.h>

#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

template <class Question>
std::vector<StudyCurrents> for_each_study(const Problem& problem, const auto& currents_of) {
  std::vector<StudyCurrents> all;
  for (const Study& study : problem.studies) {
    try {
      if (const auto* question = std::get_if<Question>(&study.question))
        all.push_back({&study, currents_of(*question)});
    } catch (const InputError&) {
      // The study reports this itself, beside the field results.
      continue;
    }
  }
  return all;
}

}  // namespace

int port_named(const Wiring& wiring, const std::string& name, const std::string& noun) {
  const std::vector<std::string> names = names_in(wiring.ports);
  if (const auto found = find_name(names, name)) return *found;
  throw InputError(fmt::format("there is no {} {}.{}", noun, quote(name), suggestion(name, names)));
}

int loop_named(const Wiring& wiring, const std::string& name) {
  if (wiring.own.empty())
    throw InputError("the model has no loop. List the parts of one under `loops`.");
  const int port = name.empty() ? wiring.own.begin()->first : port_named(wiring, name, "loop");
  if (!wiring.own.contains(port))
    throw InputError(quote(name) + " is a port. Name one of the model's `loops`.");
  return port;
}

Eigen::VectorXd port_currents_of(const DcStudy& study, const Wiring& wiring) {
  Eigen::VectorXd currents = Eigen::VectorXd::Zero(wiring.routes.cols());
  for (const auto& [name, amperes] : study.currents) {
    const int port = port_named(wiring, name);
    if (!wiring.passes_dc[port])
      throw InputError("no direct current can pass the port " + quote(name) +
                       ". Close its path with `connect`, or with a part that stands for the "
                       "regulator or the source.");
    currents[port] += amperes;
  }
  return currents;
}

int probed_port(const NearFieldStudy& study, const Wiring& wiring) {
  const int port = !study.loop.empty()  ? port_named(wiring, study.loop, "loop or port")
                   : wiring.own.empty() ? 0
                                        : wiring.own.begin()->first;
  if (!wiring.conducting[port])
    throw InputError("only capacitance closes the port " + quote(wiring.ports[port].name) +
                     ". Name a loop, or close its path with `connect`.");
  return port;
}

std::vector<StudyCurrents> dc_study_currents(const Problem& problem, const Wiring& wiring,
                                             const Eigen::MatrixXd& r_dc) {
  return for_each_study<DcStudy>(problem, [&](const DcStudy& study) -> Eigen::VectorXcd {
    return edge_currents(wiring, edges_at(wiring, r_dc, 0), Closed::at_dc).topRows(r_dc.rows()) *
           port_currents_of(study, wiring);
  });
}

std::vector<StudyCurrents> probed_currents(const Problem& problem, const Wiring& wiring,
                                           const ImpedanceFunction& impedance) {
  return for_each_study<NearFieldStudy>(
      problem, [&](const NearFieldStudy& probe) -> Eigen::VectorXcd {
        const Eigen::MatrixXcd z = impedance(probe.frequency),
                               edges = on_edges(wiring, z, [&](const PartImpedance&part) {
                                 return part.shorted_at(probe.frequency);
                               });
        return edge_currents(wiring, edges, Closed::conducting)
            .col(probed_port(probe, wiring))
            .head(z.rows());
      });
}

}  // namespace stray
