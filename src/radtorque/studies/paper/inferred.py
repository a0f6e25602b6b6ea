"""Maps with the isotropic torque left out of the positive flip state.

We infer that the paper's Figs. 14-16 were computed so (docs/comparison.md).
"""

from dataclasses import replace

from radtorque.dynamics.table import AveragedTorques


def with_omission(table: AveragedTorques) -> AveragedTorques:
    """The same table with `omit_isotropic_in_positive_state` on. No average depends on it."""
    rates = table.model.rates
    physics = replace(rates.physics, omit_isotropic_in_positive_state=True)
    return replace(table, model=replace(table.model, rates=replace(rates, physics=physics)))
