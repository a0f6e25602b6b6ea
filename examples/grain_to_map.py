"""From a grain to its trajectory map."""

import radtorque

torques = radtorque.compute_torques("shape1", "silicate", radius_um=0.2, wavelength_um=1.2)
cloud = radtorque.Environment(gas_density_cm3=50, magnetic_field_ug=10)
chart = radtorque.compute_map(torques, psi_deg=70, environment=cloud)

print(chart.attrs["map_class"])
print(chart[["point_kind", "point_J", "point_cos_xi", "point_flip"]].to_dataframe())
radtorque.save(chart, "map.nc")
radtorque.draw_map(chart, "map.png")
