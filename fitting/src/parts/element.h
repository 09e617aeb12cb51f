#pragma once

#include "core/algebra.h"
#include "stray/fitting/network.h"
#include "stray/fitting/part.h"

// Between a network and the two-terminal element in it. Networks are S parameters.
namespace stray::fitting {

/// An impedance at the frequencies above 0 Hz where it stands out of its noise.
struct Element {
  /// `impedances` goes with `all_frequencies`, and need not be finite.
  Element(const std::vector<double>& all_frequencies, const VectorXcd& impedances);

  VectorXd frequencies;
  VectorXcd z;
  VectorXd noise;               ///< relative
  std::optional<double> at_dc;  ///< where the data have 0 Hz; it may be infinite
};

/// A one-port's element is its own impedance. A two-port's is B of its chain matrix in series, and
/// Z₂₁ in shunt, so that anything else at its ports does not count.
Element element_of(const Network& network, Mounting mounting);

/// The scattering matrix of nothing but the impedance `z`, which may be infinite.
MatrixXcd scattering_of(Complex z, Mounting mounting, const std::vector<double>& references);

/// The same for a model of that impedance, whose data reach from `lowest` to `top` hertz.
RationalModel scattering_model(const RationalModel& impedance, Mounting mounting,
                               const std::vector<double>& references, double lowest, double top);

/// The impedance between the ports that `scattering` has, as `element_of` takes it.
Complex impedance_of(const MatrixXcd& scattering, Mounting mounting,
                     const std::vector<double>& references);

/// The rms of what `scattering` holds beside that impedance.
double beside_element(const MatrixXcd& scattering, Mounting mounting,
                      const std::vector<double>& references);

struct Recognition {
  Mounting mounting = Mounting::none;  ///< of the element that dominates at the lowest frequencies
  bool is_alone = false;               ///< whether it is all that there is, over the whole band
};
Recognition recognise(const Network& network, double noise);

/// Whether the second column is zero, as in the files of analysers that drive only port 1.
bool is_one_path(const Network& network);

}  // namespace stray::fitting
