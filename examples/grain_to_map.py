"""From a grain to its trajectory map."""

import radtorque

grain = radtorque.Grain("shape1", "silicate", radius_um=0.2)
torques = grain.solve(wavelength_um=1.2).torques()
cloud = radtorque.Environment(gas_density_cm3=50, magnetic_field_ug=10)
spin_map = radtorque.compute_map(torques, psi_deg=70, environment=cloud)

print(spin_map.attrs["map_class"])
print(spin_map[["point_kind", "point_J", "point_cos_xi", "point_flip"]].to_dataframe())
radtorque.save(spin_map, "map.nc")
radtorque.draw(spin_map, "map.png")
