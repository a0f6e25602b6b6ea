"""What the paper prints."""

Values = dict[str, float | str]
Runs = dict[str, Values]

SAMPLING_ERROR = "_sampling_error"  # after the name of a value that comes from a random sample

# As printed, since the last digit sets how closely a value can be said to agree.
POINTS = {
    "q_iso_1": "1.5e-5",
    "q_iso_2": "1.2e-6",
    "q_iso_3": "-2.2e-7",
    "high_attractor_plus_J": "17.7",
    "high_attractor_minus_J": "14.8",
    "repellor_plus_J": "8.3",
    "repellor_plus_cos_xi": "0.76",
    "repellor_minus_J": "4.2",
    "repellor_minus_cos_xi": "0.74",
    "crossover_1_cos_xi_II": "-0.75",
    "crossover_2_cos_xi_II": "0.77",
    "low_attractor_plus_J": "1.40",
    "low_attractor_plus_cos_xi": "-0.57",
    "low_attractor_minus_J": "0.71",
    "low_attractor_minus_cos_xi": "-0.49",
    "low_attractor_flipping_J": "1.14",
    "low_attractor_flipping_cos_xi": "-0.50",
}
STATEMENTS = {
    "low_attractor_plus_J_in_caption_13": "1.7",
    "high_attractor_plus_cos_xi": "1.00",
    "high_attractor_minus_cos_xi": "1.00",
    "repellors_are_unstable": "yes",
    "crossover_repellors_at_both_poles": "yes",
    "psi70_paper2_class": "semi-cyclic",
    "psi70_no_flips_class": "non-cyclic",
    "psi70_flips_class": "non-cyclic",
    "F_vanishes_only_at_poles_at_J_0": "yes",
    "low_attractors_at_100_times_the_light": "yes",
    "lowest_start_J_ending_high": "2",
    "share_of_starts_below_J_2_ending_low": "1.00",
    "share_of_starts_at_J_1_ending_low": "1.00",
    "flipping_sets_in_at_J": "5",
    "psi0_paper2_class": "semi-cyclic",
    "psi0_paper2_two_high_attractors": "yes",
    "psi0_paper2_class_interpolated": "semi-cyclic",
    "psi0_paper2_two_high_attractors_interpolated": "yes",
    "psi0_flips_class": "non-cyclic",
    "psi0_flips_low_attractor": "yes",
    "psi30_paper2_class": "cyclic",
    "psi30_flips_class": "non-cyclic",
    "psi30_flips_low_attractor": "yes",
    "psi70_no_flips_all_starts_reach_an_attractor": "yes",
    "psi70_flips_all_starts_reach_an_attractor": "yes",
    "psi0_flips_all_starts_reach_an_attractor": "yes",
    "psi30_flips_all_starts_reach_an_attractor": "yes",
}
# The paper says "all starts" of these, so no rounding applies: one exception refutes it.
LOWER_BOUNDS = (
    "lowest_start_J_ending_high",
    "share_of_starts_below_J_2_ending_low",
    "share_of_starts_at_J_1_ending_low",
)
# Further columns of the sensitivity table, which bear on the low-J attractors.
EVIDENCE = (
    "torque_at_printed_low_attractor_plus",
    "torque_at_printed_low_attractor_minus",
    "torque_at_printed_low_attractor_flipping",
    "high_attractor_plus_J_with_thermal_averages",
    "high_attractor_minus_J_with_thermal_averages",
    "lowest_start_J_ending_high",
)
COEFFICIENTS = {
    "isrf_energy_density_erg_cm3": "8.64e-13",
    "isrf_mean_wavelength_um": "1.2",
    "omega_T_coefficient_per_s": "1.66e5",
    "Omega_B_coefficient_per_yr": "25",
    "tau_DG_coefficient_yr": "1.5e6",
    "tau_rad_coefficient_yr": "2.5e2",
}
