#pragma once

namespace stray::peec {

/// The constants of the layers that are fitted, and not derived. Each formula stands where it is
/// used. tests/validation/calibration.py reads the values here, and fits each group again to the
/// results of this code.
struct FittedConstants {
  // The impedance of a side wall, to strips in two dimensions. See `add_wall`.
  double wall_resistance = 3.96, wall_rise = 3.49, wall_rise_time = 0.97, wall_crowding = 2.46,
         wall_side = 1.41, wall_strip = 0.56, lone_resistance = 1.7, lone_crowding = 2.01,
         patch_share = 0.7;

  // The estimates of L and R, to the errors on the same strips. See `indicate_currents`.
  double step_energy = 0.02, wall_energy = 0.03, wall_loss = 0.16, edge_loss_error = 0.028,
         narrow_loss_error = 0.05, crowded_loss_error = 0.16, thin_skin_loss_error = 0.015;

  // The solder mask, to pairs of tracks. See `coat_for`.
  double coat_gain = 0.78, coat_burial = 0.85;

  // The edge of a dielectric, to strips near one. See `edge_factor`.
  double flush_edge = 0.72, halfway_setback = 0.15, far_edge = 1.2, far_edge_exponent = 0.26;

  // The energy that coarse triangles lack, to a plate close over a larger one. See `mirror_steps`.
  double mirrored_share = 0.75;

  // The estimate of C, to the errors on those tracks and strips. See `indicate_charges`.
  double wall_charge_energy = 0.06, strip_charge_energy = 0.1, edge_uncertainty = 0.2,
         coat_uncertainty = 0.05;
};

/// Only the calibration's own program changes it, before `main` starts.
inline constinit FittedConstants fitted;

}  // namespace stray::peec
