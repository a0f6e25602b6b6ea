"""Tables of averaged torques with other rates, which saves averaging them again."""

from dataclasses import replace


def with_rates(table, **changes):
    return replace(table, model=replace(table.model, rates=replace(table.model.rates, **changes)))


def switched(table, **physics):
    return with_rates(table, physics=replace(table.model.rates.physics, **physics))
